-- A cache as format 3 wrote it.
PRAGMA foreign_keys=OFF;
BEGIN TRANSACTION;
CREATE TABLE IF NOT EXISTS "_sqlite_migrations" (
   "id" INTEGER PRIMARY KEY,
   "migration_set" TEXT,
   "name" TEXT,
   "applied_at" TEXT
);
INSERT INTO _sqlite_migrations VALUES(1,'prober','m001_first_tables','2026-12-21 12:12:34.918021+00:00');
INSERT INTO _sqlite_migrations VALUES(2,'prober','m002_fleet','2026-12-21 12:12:34.920294+00:00');
INSERT INTO _sqlite_migrations VALUES(3,'prober','m003_thesauri','2026-12-21 12:12:34.921479+00:00');
CREATE TABLE targets (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    address TEXT NOT NULL UNIQUE,
    protocol TEXT NOT NULL,
    tags TEXT NOT NULL,
    added_at TEXT NOT NULL
, enabled INTEGER NOT NULL DEFAULT 1, skips TEXT NOT NULL DEFAULT '[]');
INSERT INTO targets VALUES(1,'town','127.0.0.1:32803/Default','z3950','["local"]','2026-12-21T12:12:34.926Z',1,'[]');
CREATE TABLE logins (
    target_id INTEGER PRIMARY KEY REFERENCES targets (id) ON DELETE CASCADE,
    user TEXT NOT NULL,
    password TEXT NOT NULL,
    user_group TEXT NOT NULL,
    token TEXT NOT NULL
, parameters TEXT NOT NULL DEFAULT '', changed_at TEXT NOT NULL DEFAULT '');
INSERT INTO logins VALUES(1,'ann','s3cret','','','','2026-12-21T12:12:34.927Z');
CREATE TABLE audits (
    id INTEGER PRIMARY KEY,
    target_id INTEGER NOT NULL REFERENCES targets (id) ON DELETE CASCADE,
    started_at TEXT NOT NULL,
    finished_at TEXT NOT NULL,
    depth TEXT NOT NULL,
    status TEXT NOT NULL,
    requests INTEGER NOT NULL,
    cause TEXT,
    error TEXT
, search_seconds REAL);
INSERT INTO audits VALUES(1,1,'2026-12-21T12:12:35.844Z','2026-12-21T12:12:37.205Z','quick','ok',36,NULL,NULL,0.0013040000000000000375);
INSERT INTO audits VALUES(2,1,'2026-12-21T12:12:39.600Z','2026-12-21T12:12:39.882Z','standard','failed',1,'unreachable','c***ot connect to 127.0.0.1:32803: connection refused',NULL);
CREATE TABLE observations (
    id INTEGER PRIMARY KEY,
    audit_id INTEGER NOT NULL REFERENCES audits (id) ON DELETE CASCADE,
    at TEXT NOT NULL,
    operation TEXT NOT NULL,
    request TEXT NOT NULL,
    purpose TEXT NOT NULL,
    seconds REAL NOT NULL,
    hits INTEGER,
    diagnostic INTEGER,
    diagnostic_set TEXT,
    diagnostic_detail TEXT,
    error TEXT
, confirmed_at TEXT);
INSERT INTO observations VALUES(1,1,'2026-12-21T12:12:36.136Z','init','version 3','Explain',0.32427899999999998392,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(2,1,'2026-12-21T12:12:36.461Z','search','@attrset exp-1 @attr 1=1 TargetInfo (in IR-Explain-1)','Explain',0.001598000000000000028,1,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(3,1,'2026-12-21T12:12:36.462Z','present','1+1 explain F (in IR-Explain-1)','Explain',0.2615359999999999907,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(4,1,'2026-12-21T12:12:36.874Z','search','@attrset exp-1 @attr 1=1 DatabaseInfo (in IR-Explain-1)','Explain',0.007884999999999999648,1,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(5,1,'2026-12-21T12:12:36.882Z','present','1+1 explain F (in IR-Explain-1)','Explain',0.0047120000000000000425,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(6,1,'2026-12-21T12:12:36.887Z','search','@attrset exp-1 @and @attr 1=1 AttributeDetails @attr 1=3 Default (in IR-Explain-1)','Explain',0.0069930000000000000839,1,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(7,1,'2026-12-21T12:12:36.894Z','present','1+1 explain F (in IR-Explain-1)','Explain',0.002517999999999999839,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(8,1,'2026-12-21T12:12:36.902Z','search','@attr 1=4 qzxwvkjq','first contact',0.0049119999999999996997,0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(9,1,'2026-12-21T12:12:36.912Z','scan','@attr 1=4 m','scan',0.010330999999999999905,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(10,1,'2026-12-21T12:12:36.933Z','search','@or @or @or @or @or @or @or @attr 1=4 ships @attr 1=4 national @attr 1=4 southern @attr 1=4 memory @attr 1=4 programming @attr 1=4 western @attr 1=4 machines @attr 1=4 modern','sampling',0.0052139999999999998847,29,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(11,1,'2026-12-21T12:12:36.938Z','present','1+29 usmarc','records in usmarc',0.026024999999999999522,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(12,1,'2026-12-21T12:12:37.114Z','search','@or @or @or @or @or @or @or @or @attr 1=4 история @attr 1=4 россии @attr 1=4 основы @attr 1=4 études @attr 1=4 über @attr 1=4 educación @attr 1=4 中国 @attr 1=4 历史 @attr 1=4 研究','sampling',0.0085199999999999997957,4,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(13,1,'2026-12-21T12:12:37.122Z','present','1+4 usmarc','records in usmarc',0.017021999999999998937,NULL,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(14,1,'2026-12-21T12:12:37.154Z','search','@attr 1=4 философия','a word in utf-8',0.0020040000000000001388,4,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(15,1,'2026-12-21T12:12:37.156Z','search','@attr 1=4 иилоосффя','a word in utf-8',0.0014820000000000000273,0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(16,1,'2026-12-21T12:12:37.169Z','search','@attr 1=4 Archaeology','Title',0.0017979999999999999021,0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(17,1,'2026-12-21T12:12:37.171Z','search','@attr 1=9876 Libraries','nonsense: an access point',0.0057539999999999995664,NULL,114,'bib-1','9876',NULL,NULL);
INSERT INTO observations VALUES(18,1,'2026-12-21T12:12:37.177Z','search','@attr 1=21 Libraries','Subject heading',0.0012249999999999999604,0,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(19,1,'2026-12-21T12:12:37.179Z','search','@attr 1=1003 Libraries','Author',0.0013710000000000000398,NULL,114,'bib-1','1003',NULL,NULL);
INSERT INTO observations VALUES(20,1,'2026-12-21T12:12:37.180Z','search','@attr 1=1016 Libraries','Any',0.00089899999999999995105,NULL,114,'bib-1','1016',NULL,NULL);
INSERT INTO observations VALUES(21,1,'2026-12-21T12:12:37.181Z','search','@attr 1=31 1979','Date of publication',0.0012529999999999999905,NULL,114,'bib-1','31',NULL,NULL);
INSERT INTO observations VALUES(22,1,'2026-12-21T12:12:37.183Z','search','@attr 1=4 Libraries','a word of a known record',0.0014090000000000000961,7,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(23,1,'2026-12-21T12:12:37.184Z','search','@attr 1=4 national','a word of a known record',0.0008710000000000000294,8,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(24,1,'2026-12-21T12:12:37.185Z','search','@and @attr 1=4 Libraries @attr 1=4 national','the operator and',0.0011219999999999999504,3,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(25,1,'2026-12-21T12:12:37.186Z','search','@or @attr 1=4 Libraries @attr 1=4 national','the operator or',0.0011590000000000000909,12,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(26,1,'2026-12-21T12:12:37.188Z','search','@not @attr 1=4 Libraries @attr 1=4 national','the operator not',0.0010809999999999999296,4,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(27,1,'2026-12-21T12:12:37.189Z','search','@and @and @and @attr 1=4 Libraries @attr 1=4 national @attr 1=4 industry @attr 1=4 cameras','a search for one known record',0.0011960000000000000144,1,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(28,1,'2026-12-21T12:12:37.191Z','search','@not @and @and @and @and @attr 1=4 Libraries @attr 1=4 national @attr 1=4 industry @attr 1=4 cameras @attr 1=4 national @attr 1=4 nati','Title',0.0013459999999999999742,1,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(29,1,'2026-12-21T12:12:37.192Z','search','@not @and @and @and @and @attr 1=4 Libraries @attr 1=4 national @attr 1=4 industry @attr 1=4 cameras @attr 1=4 "national poetry" @attr 1=4 "poetry national"','Title',0.0013040000000000000375,1,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(30,1,'2026-12-21T12:12:37.194Z','search','@attr 1=1003 @attr 6=3 qzxwvkjq','Author + complete field',0.00088000000000000003132,NULL,114,'bib-1','1003',NULL,NULL);
INSERT INTO observations VALUES(31,1,'2026-12-21T12:12:37.195Z','search','@attr 1=1016 @attr 6=3 qzxwvkjq','Any + complete field',0.00090300000000000004828,NULL,114,'bib-1','1016',NULL,NULL);
INSERT INTO observations VALUES(32,1,'2026-12-21T12:12:37.196Z','search','@and @attr 1=4 qzxwvkjq @attr 1=31 1999','Date of publication',0.00084699999999999998814,NULL,114,'bib-1','31',NULL,NULL);
INSERT INTO observations VALUES(33,1,'2026-12-21T12:12:37.197Z','search','@attr 1=31 @attr 4=4 1999','Date of publication + year',0.00086499999999999999198,NULL,114,'bib-1','31',NULL,NULL);
INSERT INTO observations VALUES(34,1,'2026-12-21T12:12:37.198Z','search','@attr 1=31 @attr 6=3 1999','Date of publication + complete field',0.00086799999999999995648,NULL,114,'bib-1','31',NULL,NULL);
INSERT INTO observations VALUES(35,1,'2026-12-21T12:12:37.199Z','search','@not @not @not @not @not @not @and @and @and @and @and @attr 1=4 Libraries @attr 1=4 national @attr 1=4 industry @attr 1=4 cameras @attr 1=4 Libraries @attr 1=21 Archaeology @attr 1=4 Archaeology @attr 1=4 Sawyer @attr 1=4 Lantern @attr 1=21 Libraries @attr 1=21 Sawyer @attr 1=21 Lantern','Title, and 1 more',0.0018769999999999999792,1,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(36,1,'2026-12-21T12:12:37.201Z','search','@attr 1=4 Libraries','recheck of a known record',0.00098799999999999994597,7,NULL,NULL,NULL,NULL,NULL);
INSERT INTO observations VALUES(37,2,'2026-12-21T12:12:39.881Z','init','version 3','Explain',0.00073899999999999996507,NULL,NULL,NULL,NULL,'c***ot connect to 127.0.0.1:32803: connection refused',NULL);
CREATE TABLE profiles (
    target_id INTEGER PRIMARY KEY REFERENCES targets (id) ON DELETE CASCADE,
    audited_at TEXT,
    language TEXT NOT NULL,
    traits TEXT NOT NULL,
    explain_summary TEXT
);
INSERT INTO profiles VALUES(1,'2026-12-21T12:12:37.203Z','pqf','{"is_complete": false, "implementation": "prober catalog", "implementation_version": "0.1.0", "protocol_version": "3", "options": ["search", "present", "delSet", "scan", "namedResultSets"], "http_method": null, "language": "pqf", "query_encoding": "utf-8", "record_encoding": "utf-8", "record_syntaxes": [], "element_sets": [], "largest_present": null, "present_is_limited": null, "most_terms": null, "counts": "exact", "features": [["scan", "verified"], ["and", "verified"], ["or", "verified"], ["not", "verified"]], "defaults": [[2, 3], [3, 3], [4, 1], [5, 100], [6, 1]], "truncates_each_word": null, "contains": [], "takes_nonsense": [], "fatal": [], "median_seconds": 0.001304, "slowest_seconds": 0.00852}','{"source": "classic", "title": "Default", "description": "", "server": "prober catalog", "protocol": "Z39.50", "host": "", "port": null, "database": "Default", "record_count": 60, "record_syntaxes": ["usmarc", "xml", "sutrs"], "schemas": [], "databases": ["Default"], "links": []}');
CREATE TABLE claims (
    target_id INTEGER NOT NULL REFERENCES profiles (target_id) ON DELETE CASCADE,
    title TEXT NOT NULL,
    names TEXT NOT NULL,
    attributes TEXT NOT NULL,
    relations TEXT NOT NULL,
    search INTEGER NOT NULL,
    scan INTEGER,
    sort INTEGER
);
INSERT INTO claims VALUES(1,'Title','[]','[{"type": 1, "value": 4, "set": "bib-1"}, {"type": 2, "value": 1, "set": "bib-1"}, {"type": 2, "value": 2, "set": "bib-1"}, {"type": 2, "value": 3, "set": "bib-1"}, {"type": 2, "value": 4, "set": "bib-1"}, {"type": 2, "value": 5, "set": "bib-1"}, {"type": 2, "value": 6, "set": "bib-1"}, {"type": 2, "value": 103, "set": "bib-1"}, {"type": 2, "value": 104, "set": "bib-1"}, {"type": 3, "value": 1, "set": "bib-1"}, {"type": 3, "value": 2, "set": "bib-1"}, {"type": 3, "value": 3, "set": "bib-1"}, {"type": 4, "value": 1, "set": "bib-1"}, {"type": 4, "value": 2, "set": "bib-1"}, {"type": 4, "value": 3, "set": "bib-1"}, {"type": 4, "value": 4, "set": "bib-1"}, {"type": 4, "value": 6, "set": "bib-1"}, {"type": 4, "value": 105, "set": "bib-1"}, {"type": 4, "value": 108, "set": "bib-1"}, {"type": 5, "value": 1, "set": "bib-1"}, {"type": 5, "value": 2, "set": "bib-1"}, {"type": 5, "value": 3, "set": "bib-1"}, {"type": 5, "value": 100, "set": "bib-1"}, {"type": 5, "value": 101, "set": "bib-1"}, {"type": 5, "value": 104, "set": "bib-1"}, {"type": 6, "value": 1, "set": "bib-1"}, {"type": 6, "value": 2, "set": "bib-1"}, {"type": 6, "value": 3, "set": "bib-1"}]','[]',1,NULL,NULL);
INSERT INTO claims VALUES(1,'Subject heading','[]','[{"type": 1, "value": 21, "set": "bib-1"}, {"type": 2, "value": 1, "set": "bib-1"}, {"type": 2, "value": 2, "set": "bib-1"}, {"type": 2, "value": 3, "set": "bib-1"}, {"type": 2, "value": 4, "set": "bib-1"}, {"type": 2, "value": 5, "set": "bib-1"}, {"type": 2, "value": 6, "set": "bib-1"}, {"type": 2, "value": 103, "set": "bib-1"}, {"type": 2, "value": 104, "set": "bib-1"}, {"type": 3, "value": 1, "set": "bib-1"}, {"type": 3, "value": 2, "set": "bib-1"}, {"type": 3, "value": 3, "set": "bib-1"}, {"type": 4, "value": 1, "set": "bib-1"}, {"type": 4, "value": 2, "set": "bib-1"}, {"type": 4, "value": 3, "set": "bib-1"}, {"type": 4, "value": 4, "set": "bib-1"}, {"type": 4, "value": 6, "set": "bib-1"}, {"type": 4, "value": 105, "set": "bib-1"}, {"type": 4, "value": 108, "set": "bib-1"}, {"type": 5, "value": 1, "set": "bib-1"}, {"type": 5, "value": 2, "set": "bib-1"}, {"type": 5, "value": 3, "set": "bib-1"}, {"type": 5, "value": 100, "set": "bib-1"}, {"type": 5, "value": 101, "set": "bib-1"}, {"type": 5, "value": 104, "set": "bib-1"}, {"type": 6, "value": 1, "set": "bib-1"}, {"type": 6, "value": 2, "set": "bib-1"}, {"type": 6, "value": 3, "set": "bib-1"}]','[]',1,NULL,NULL);
CREATE TABLE findings (
    target_id INTEGER NOT NULL REFERENCES profiles (target_id) ON DELETE CASCADE,
    attributes TEXT NOT NULL,
    is_rule INTEGER NOT NULL,
    verdict TEXT NOT NULL,
    reason TEXT NOT NULL,
    diagnostic INTEGER,
    diagnostic_set TEXT,
    diagnostic_detail TEXT,
    evidence TEXT NOT NULL
);
INSERT INTO findings VALUES(1,'@attr 1=4',0,'verified','',NULL,NULL,NULL,'[16, 35]');
INSERT INTO findings VALUES(1,'@attr 1=21',0,'verified','',NULL,NULL,NULL,'[18, 35]');
INSERT INTO findings VALUES(1,'@attr 1=1003',0,'rejected','',114,'bib-1','1003','[19]');
INSERT INTO findings VALUES(1,'@attr 1=1016',0,'rejected','',114,'bib-1','1016','[20]');
INSERT INTO findings VALUES(1,'@attr 1=31',0,'rejected','',114,'bib-1','31','[21]');
INSERT INTO findings VALUES(1,'@attr 1=1003 @attr 6=3',0,'rejected','',114,'bib-1','1003','[30]');
INSERT INTO findings VALUES(1,'@attr 1=1016 @attr 6=3',0,'rejected','',114,'bib-1','1016','[31]');
INSERT INTO findings VALUES(1,'@attr 1=31 @attr 4=4',0,'rejected','',114,'bib-1','31','[33]');
INSERT INTO findings VALUES(1,'@attr 1=31 @attr 6=3',0,'rejected','',114,'bib-1','31','[34]');
INSERT INTO findings VALUES(1,'@attr 1=1003',1,'rejected','',114,'bib-1','1003','[19]');
INSERT INTO findings VALUES(1,'@attr 1=1016',1,'rejected','',114,'bib-1','1016','[20]');
INSERT INTO findings VALUES(1,'@attr 1=31',1,'rejected','',114,'bib-1','31','[21]');
CREATE TABLE changes (
    id INTEGER PRIMARY KEY AUTOINCREMENT,
    target_id INTEGER NOT NULL REFERENCES targets (id) ON DELETE CASCADE,
    at TEXT NOT NULL,
    kind TEXT NOT NULL,
    what TEXT NOT NULL,
    before TEXT,
    after TEXT,
    leaves TEXT NOT NULL,
    detail TEXT NOT NULL
);
INSERT INTO changes VALUES(1,1,'2026-12-21T12:12:39.883Z','down','availability','up','down','[]','c***ot connect to 127.0.0.1:32803: connection refused');
CREATE TABLE runs (
    id INTEGER PRIMARY KEY,
    selection TEXT NOT NULL,
    started_at TEXT NOT NULL,
    finished_at TEXT
);
INSERT INTO runs VALUES(1,'["audit", "quick"]','2026-12-21T12:12:35.841Z','2026-12-21T12:12:37.208Z');
CREATE TABLE webhooks (
    url_hash TEXT PRIMARY KEY,
    last_change INTEGER NOT NULL
);
CREATE TABLE thesauri (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    about TEXT NOT NULL,
    scheme TEXT,
    loaded_at TEXT NOT NULL,
    first_row INTEGER NOT NULL,
    last_row INTEGER NOT NULL
);
INSERT INTO thesauri VALUES(1,'waters','{}',NULL,'2026-12-21T12:12:37.696Z',1,2);
CREATE TABLE thesaurus_terms (
    id INTEGER PRIMARY KEY,
    thesaurus INTEGER NOT NULL,
    term_id TEXT NOT NULL,
    label TEXT NOT NULL,
    identifier TEXT NOT NULL,
    name TEXT NOT NULL,
    qualifier TEXT NOT NULL,
    type TEXT NOT NULL,
    language TEXT NOT NULL,
    vocabulary TEXT NOT NULL,
    status TEXT NOT NULL,
    approval TEXT NOT NULL,
    category TEXT NOT NULL,
    created TEXT NOT NULL,
    modified TEXT NOT NULL,
    is_start INTEGER NOT NULL,
    record TEXT NOT NULL
);
INSERT INTO thesaurus_terms VALUES(1,1,'2','Estuaries','2','estuaries','','pt','','','','','','','',0,'{"id":"2","name":"Estuaries","type":"PT","relations":[["BT","1","Rivers","",""]]}');
INSERT INTO thesaurus_terms VALUES(2,1,'1','Rivers','1','rivers','','pt','','','','','','','',1,'{"id":"1","name":"Rivers","type":"PT","relations":[["NT","2","Estuaries","",""]]}');
PRAGMA writable_schema=ON;
INSERT INTO sqlite_schema(type,name,tbl_name,rootpage,sql)VALUES('table','thesaurus_text','thesaurus_text',0,'CREATE VIRTUAL TABLE thesaurus_text USING fts5 (
    name, note, created_by, modified_by, rest, tokenize = ascii, columnsize = 0
)');
CREATE TABLE IF NOT EXISTS 'thesaurus_text_data'(id INTEGER PRIMARY KEY, block BLOB);
INSERT INTO thesaurus_text_data VALUES(1,X'020200000006');
INSERT INTO thesaurus_text_data VALUES(10,X'000000000101010001010101');
INSERT INTO thesaurus_text_data VALUES(137438953473,X'00000049023031020601040201013201060104020109657374756172696573010202010270740106010404010601040401067269766572730202020102c2a6010601040301060104030408080e0e0b');
CREATE TABLE IF NOT EXISTS 'thesaurus_text_idx'(segid, term, pgno, PRIMARY KEY(segid, term)) WITHOUT ROWID;
INSERT INTO thesaurus_text_idx VALUES(1,X'',2);
CREATE TABLE IF NOT EXISTS 'thesaurus_text_content'(id INTEGER PRIMARY KEY, c0, c1, c2, c3, c4);
INSERT INTO thesaurus_text_content VALUES(1,'estuaries','','','','2 ¦ pt');
INSERT INTO thesaurus_text_content VALUES(2,'rivers','','','','1 ¦ pt');
CREATE TABLE IF NOT EXISTS 'thesaurus_text_config'(k PRIMARY KEY, v) WITHOUT ROWID;
INSERT INTO thesaurus_text_config VALUES('version',4);
CREATE TABLE thesaurus_relations (
    term INTEGER NOT NULL,
    type TEXT NOT NULL,
    place INTEGER NOT NULL,
    other INTEGER,
    missing_id TEXT,
    missing_name TEXT,
    PRIMARY KEY (term, type, place)
) WITHOUT ROWID;
INSERT INTO thesaurus_relations VALUES(1,'BT',0,2,NULL,NULL);
INSERT INTO thesaurus_relations VALUES(2,'NT',0,1,NULL,NULL);
CREATE TABLE thesaurus_words (
    thesaurus INTEGER NOT NULL REFERENCES thesauri (id) ON DELETE CASCADE,
    term_id TEXT NOT NULL,
    words TEXT NOT NULL,
    PRIMARY KEY (thesaurus, term_id)
);
CREATE TABLE counts (
    target_id INTEGER NOT NULL REFERENCES targets (id) ON DELETE CASCADE,
    query TEXT NOT NULL,
    hits INTEGER NOT NULL,
    at TEXT NOT NULL,
    PRIMARY KEY (target_id, query)
);
INSERT INTO counts VALUES(1,'@attr 1=21 Rivers',0,'2026-12-21T12:12:38.723Z');
DELETE FROM sqlite_sequence;
INSERT INTO sqlite_sequence VALUES('changes',1);
CREATE UNIQUE INDEX "idx__sqlite_migrations_migration_set_name"
    ON "_sqlite_migrations" ("migration_set", "name");
CREATE INDEX audits_by_target ON audits (target_id);
CREATE INDEX observations_by_audit ON observations (audit_id);
CREATE INDEX claims_by_target ON claims (target_id);
CREATE INDEX findings_by_target ON findings (target_id);
CREATE VIEW verdicts AS
    SELECT name AS target, attributes, is_rule, verdict, diagnostic, reason
    FROM findings JOIN targets ON targets.id = findings.target_id;
CREATE INDEX changes_by_target ON changes (target_id);
CREATE VIEW target_changes AS
    SELECT name AS target, at, kind, what, before, after, detail
    FROM changes JOIN targets ON targets.id = changes.target_id;
CREATE INDEX terms_by_identifier ON thesaurus_terms (thesaurus, identifier);
CREATE INDEX terms_by_name ON thesaurus_terms (thesaurus, name);
CREATE INDEX terms_by_qualifier ON thesaurus_terms (thesaurus, qualifier);
PRAGMA writable_schema=OFF;
COMMIT;
PRAGMA user_version = 3;
