<?xml version="1.0" encoding="UTF-8"?>
<Zthes xmlns:dc="http://purl.org/dc/elements/1.1/">
  <thes><dc:title>Счётные машины</dc:title></thes>
  <term>
    <termID>1</termID><termName>Вычислительная техника</termName><termType>PT</termType>
    <termLanguage>ru</termLanguage><termCreatedDate>2016-03-01</termCreatedDate>
    <termCreatedBy>cataloguing</termCreatedBy>
  </term>
  <term>
    <termID>2</termID><termName>Абак</termName><termQualifier>BFC88BB8</termQualifier>
    <termType>PT</termType><termLanguage>ru</termLanguage><termVocabulary>museum</termVocabulary>
    <termCategory>history</termCategory><termCategory>devices</termCategory>
    <termStatus>active</termStatus><termApproval>approved</termApproval>
    <termNote label="scope">Доска для счёта на камешках</termNote>
    <termCreatedDate>2017-02-11</termCreatedDate><termCreatedBy>cataloguing</termCreatedBy>
    <termModifiedDate>2018-05-05</termModifiedDate><termModifiedBy>review desk</termModifiedBy>
    <relation><relationType>BT</relationType><termID>1</termID></relation>
    <relation><relationType>UF</relationType><termID>3</termID></relation>
    <relation><relationType>LE</relationType><termID>4</termID></relation>
    <relation><relationType>RT</relationType><termID>5</termID></relation>
  </term>
  <term><termID>3</termID><termName>Счётная доска</termName><termType>ND</termType></term>
  <term><termID>4</termID><termName>Abacus</termName><termLanguage>en</termLanguage></term>
  <term>
    <termID>5</termID><termName>Калькулятор</termName><termLanguage>ru</termLanguage>
    <termCreatedDate>2017-12-31</termCreatedDate><termCreatedBy>review desk</termCreatedBy>
    <relation><relationType>BT</relationType><termID>1</termID></relation>
    <relation><relationType>NT</relationType><termID>1503</termID></relation>
  </term>
  <term><termID>6</termID><termName>Калькуляторы карманные</termName></term>
  <term><termID>7</termID><termName>Поиск информации</termName><termType>BT</termType></term>
  <term><termID>8</termID><termName>Информационный поиск</termName></term>
  <term><termID>9</termID><termName>Поиск пути</termName></term>
  <term><termID>10</termID><termName>Калькулятор</termName><termLanguage>uk</termLanguage></term>
  <term><termID>11</termID><termName>Λογισμός 100% &lt;b&gt;</termName></term>
  <term>
    <termID>1503</termID><termName>ENIAC</termName>
    <relation><relationType>NT</relationType><termID>1504</termID></relation>
  </term>
  <term><termID>1504</termID><termName>ENIAC accumulator</termName></term>
</Zthes>
