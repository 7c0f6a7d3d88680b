"""Queries on computing.xml: each in PQF and CQL, with the ids of the terms that it finds."""

NAME = "@attr XD-1 1=1"

EXAMPLES_OF_THE_PAPER = [
    (f"{NAME} Абак", "dc.title = Абак", [2]),
    (f"{NAME} {{абак}}", "dc.title = абак", [2]),
    (f"{NAME} Калькулятор", "dc.title = Калькулятор", [5, 10]),
    (f"@or {NAME} Абак {NAME} Калькулятор", "dc.title=Абак or dc.title=Калькулятор", [2, 5, 10]),
    (
        f"@or @and {NAME} Абак @attr util 1=3 ru\n@and {NAME} Калькулятор @attr util 1=3 ru",
        "(dc.title=Абак and rec.lang=ru) or (dc.title=Калькулятор and rec.lang=ru)",
        [2, 5],
    ),
    (f"{NAME} @attr util 5=4 @attr util 9=2 {{поиск инф}}", 'dc.title all "поиск* инф*"', [7, 8]),
    (f"{NAME} @attr util 5=4 {{поиск инф}}", 'dc.title = "поиск инф*"', [7]),
    ("@attr util 1=1 @attr util 12=2 {2017}", "rec.creationDate = 2017", [2, 5]),
    (f"@or {NAME} Абак @attr Zthes-1 1=2 BT", "dc.title = Абак or zthes.type = BT", [2, 7]),
    ("@attr Zthes-1 1=1 BFC88BB8", "zthes.qual = BFC88BB8", [2]),
    (
        f'{NAME} @attr util 9=3 "Информационный поиск"',
        'dc.title any "Информационный поиск"',
        [7, 8, 9],
    ),
    (f'{NAME} @attr util 9=2 "Информационный поиск"', 'dc.title all "Информационный поиск"', [8]),
    (
        f"@or {NAME} Абак {NAME} @attr 5=1 Калькулятор",
        "dc.title = Абак or dc.title = Калькулятор*",
        [2, 5, 6, 10],
    ),
    ("@attr Zthes-1 1=4 @attr Zthes-1 2=NT 1503", "zthes.nt = 1503", [1504]),
]

TABLE_12 = [
    (f'@attr {attributes} "{term}"', f'{index} = "{term}"', ids)
    for index, attributes, term, ids in [
        ("zthes.qual", "Zthes-1 1=1", "bfc88bb8", [2]),
        ("zthes.type", "Zthes-1 1=2", "ND", [3]),
        ("zthes.admin", "Zthes-1 1=3", "start", [1, 4, 6, 7, 8, 9, 10, 11]),
        ("zthes.nt", "Zthes-1 1=4 @attr 2=nt", "1", [2, 5]),
        ("zthes.bt", "Zthes-1 1=4 @attr 2=bt", "1503", [5]),
        ("zthes.use", "Zthes-1 1=4 @attr 2=use", "3", [2]),
        ("zthes.uf", "Zthes-1 1=4 @attr 2=uf", "2", [3]),
        ("zthes.rt", "Zthes-1 1=4 @attr 2=rt", "5", [2]),
        ("zthes.le", "Zthes-1 1=4 @attr 2=le", "2", [4]),
        ("zthes.vocab", "Zthes-1 1=5", "museum", [2]),
        ("zthes.cat", "Zthes-1 1=6", "devices", [2]),
        ("zthes.status", "Zthes-1 1=7", "active", [2]),
        ("zthes.approval", "Zthes-1 1=8", "approved", [2]),
        ("rec.lang", "util 1=3", "en", [4]),
        ("rec.id", "util 1=4", "1503", [1503]),
        ("rec.creationDate", "util 1=1 @attr 12=2", "2016-03", [1]),
        ("rec.creationAgentName", "util 1=2 @attr 12=2", "review desk", [5]),
        ("rec.lastModificationDate", "util 1=1 @attr 12=3", "2018", [2]),
        ("rec.lastModificationAgentName", "util 1=2 @attr 12=3", "review desk", [2]),
        ("rec.modificationAgentName", "util 1=2", "review desk", [2, 5]),
        ("dc.title", "XD-1 1=1", "eniac", [1503]),
        ("dc.description", "XD-1 1=4", "камешках", [2]),
        ("cql.anywhere", "util 1=11", "доска", [2, 3]),
    ]
]
