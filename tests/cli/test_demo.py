def test_the_demo_leaves_a_cache_and_can_run_again(prober, tmp_path):
    prober("targets", "add", "127.0.0.1:1/mine")
    for _ in range(2):
        ran = prober("demo")
        assert (ran.status, ran.err) == (0, "")
    assert "looking for both words instead" in ran.out
    assert all(f" {way} " in ran.out for way in ("code", "related-code", "words"))
    assert ran.out.splitlines()[-1] == "reports/index.html"
    assert "demo-strict" in (tmp_path / "reports/index.html").read_text()
    assert len(prober("targets", "list", "--json").lines) == 7
    assert (
        prober("rewrite", "demo-sru-only", "@attr 1=4 a", "--json").json["query"]
        == 'dc.title = "a"'
    )
