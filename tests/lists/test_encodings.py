import pytest

from prober.errors import ProberError

NAMES = {
    "windows-1252": [
        "Bibliothèque nationale de France",
        "Universität Zürich",
        "Biblioteca Nacional de España",
        "São Paulo",
        "Café",
        "Århus – Københavns Universitet",
        "Médiathèque d’Orléans",
    ],
    "windows-1250": ["Národní knihovna České republiky", "Biblioteka Główna w Łodzi"],
    "iso-8859-2": ["Biblioteka Śląska"],
    "windows-1251": ["Российская государственная библиотека", "Москва", "Київський університет"],
    "koi8-r": ["Российская государственная библиотека", "Москва"],
    "cp866": ["Научная библиотека"],
    "windows-1253": ["Εθνική Βιβλιοθήκη"],
    "windows-1254": ["Boğaziçi Üniversitesi Kütüphanesi"],
    "windows-1255": ["הספרייה הלאומית"],
    "windows-1256": ["مكتبة الإسكندرية"],
    "gbk": ["中国国家图书馆", "北京大学", "清华"],
    "big5": ["國立臺灣大學圖書館"],
    "shift_jis": ["国立国会図書館"],
    "euc-kr": ["국립중앙도서관"],
    "cp850": ["Universität Zürich"],
    "mac-roman": ["Bibliothèque de Genève"],
    **{e: ["Łódź 北京"] for e in ("utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
}


def csv(name):
    return f"name,url\r\n{name},cat.example.org/a\r\n"


@pytest.mark.parametrize(("encoding", "name"), [(e, n) for e in NAMES for n in NAMES[e]])
def test_the_letters_come_out_right(named, encoding, name):
    assert named(csv(name).encode(encoding)) == [(name, "cat.example.org:210/a")]


def test_a_long_list_that_turns_on_one_letter(named):
    names = ["Liège", *(f"Bücherei {a}ö{b}" for a in "BDFGHKLMRS" for b in "bdfghklmrs")]
    text = "".join(f"cat.example.org/{n} {name}\n" for n, name in enumerate(names))
    assert [name for name, _ in named(text.encode("windows-1252"))] == names


def test_a_guess_is_announced(prober, tmp_path):
    (tmp_path / "list").write_bytes(csv("Москва").encode("koi8-r"))
    assert "read as koi8-r" in prober("targets", "import", "list").err
    assert prober("targets", "import", "list", "--encoding", "koi8-r").err == ""


def test_what_cannot_be_told_is_asked_for(named):
    data = csv("МГУ").encode("windows-1251")
    with pytest.raises(ProberError, match=r"line 2 is not UTF-8.*--encoding"):
        named(data)
    assert named(data, "windows-1251")[0][0] == "МГУ"
    with pytest.raises(ProberError, match="no encoding is named"):
        named(data, "klingon")
    with pytest.raises(ProberError, match="line 2 is not ascii"):
        named(data, "ascii")


def test_a_stray_byte_spoils_one_row(named):
    data = csv("Genève").encode() + b"Orl\xe9ans,cat.example.org/b\n"
    assert named(data) == [("Genève", "cat.example.org:210/a"), 3]
    assert named(b"a.example.org/a\nb.example.org/b " + "Köln Süd".encode() + b"\xe9")[1] == 2


def test_a_declaration_counts_unless_the_file_was_saved_again(named):
    xml = (
        '<?xml version="1.0" encoding="ISO-8859-2"?><settings target="cat.example.org/a">'
        '<set name="pz:name" value="Győr"/></settings>'
    )
    for encoding in ("iso-8859-2", "utf-8", "utf-16"):
        assert named(xml.encode(encoding))[0][0] == "Győr"
