-- A cache as format 1 wrote it.
BEGIN TRANSACTION;
CREATE TABLE "_sqlite_migrations" (
   "id" INTEGER PRIMARY KEY,
   "migration_set" TEXT,
   "name" TEXT,
   "applied_at" TEXT
);
INSERT INTO "_sqlite_migrations" VALUES(1,'prober','m001_first_tables','2026-12-21 08:33:42.350262+00:00');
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
);
INSERT INTO "audits" VALUES(1,1,'2026-12-21T08:33:43.108Z','2026-12-21T08:33:44.106Z','quick','ok',34,NULL,NULL);
INSERT INTO "audits" VALUES(2,1,'2026-12-21T08:33:46.286Z','2026-12-21T08:33:46.641Z','standard','failed',1,'unreachable','cannot connect to 127.0.0.1:21001: connection refused');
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
INSERT INTO "claims" VALUES(1,'Title','[]','[{"type": 1, "value": 4, "set": "bib-1"}, {"type": 2, "value": 1, "set": "bib-1"}, {"type": 2, "value": 2, "set": "bib-1"}, {"type": 2, "value": 3, "set": "bib-1"}, {"type": 2, "value": 4, "set": "bib-1"}, {"type": 2, "value": 5, "set": "bib-1"}, {"type": 2, "value": 6, "set": "bib-1"}, {"type": 2, "value": 103, "set": "bib-1"}, {"type": 2, "value": 104, "set": "bib-1"}, {"type": 3, "value": 1, "set": "bib-1"}, {"type": 3, "value": 2, "set": "bib-1"}, {"type": 3, "value": 3, "set": "bib-1"}, {"type": 4, "value": 1, "set": "bib-1"}, {"type": 4, "value": 2, "set": "bib-1"}, {"type": 4, "value": 3, "set": "bib-1"}, {"type": 4, "value": 4, "set": "bib-1"}, {"type": 4, "value": 6, "set": "bib-1"}, {"type": 4, "value": 105, "set": "bib-1"}, {"type": 4, "value": 108, "set": "bib-1"}, {"type": 5, "value": 1, "set": "bib-1"}, {"type": 5, "value": 2, "set": "bib-1"}, {"type": 5, "value": 3, "set": "bib-1"}, {"type": 5, "value": 100, "set": "bib-1"}, {"type": 5, "value": 101, "set": "bib-1"}, {"type": 5, "value": 104, "set": "bib-1"}, {"type": 6, "value": 1, "set": "bib-1"}, {"type": 6, "value": 2, "set": "bib-1"}, {"type": 6, "value": 3, "set": "bib-1"}]','[]',1,NULL,NULL);
INSERT INTO "claims" VALUES(1,'Author','[]','[{"type": 1, "value": 1003, "set": "bib-1"}, {"type": 2, "value": 1, "set": "bib-1"}, {"type": 2, "value": 2, "set": "bib-1"}, {"type": 2, "value": 3, "set": "bib-1"}, {"type": 2, "value": 4, "set": "bib-1"}, {"type": 2, "value": 5, "set": "bib-1"}, {"type": 2, "value": 6, "set": "bib-1"}, {"type": 2, "value": 103, "set": "bib-1"}, {"type": 2, "value": 104, "set": "bib-1"}, {"type": 3, "value": 1, "set": "bib-1"}, {"type": 3, "value": 2, "set": "bib-1"}, {"type": 3, "value": 3, "set": "bib-1"}, {"type": 4, "value": 1, "set": "bib-1"}, {"type": 4, "value": 2, "set": "bib-1"}, {"type": 4, "value": 3, "set": "bib-1"}, {"type": 4, "value": 4, "set": "bib-1"}, {"type": 4, "value": 6, "set": "bib-1"}, {"type": 4, "value": 105, "set": "bib-1"}, {"type": 4, "value": 108, "set": "bib-1"}, {"type": 5, "value": 1, "set": "bib-1"}, {"type": 5, "value": 2, "set": "bib-1"}, {"type": 5, "value": 3, "set": "bib-1"}, {"type": 5, "value": 100, "set": "bib-1"}, {"type": 5, "value": 101, "set": "bib-1"}, {"type": 5, "value": 104, "set": "bib-1"}, {"type": 6, "value": 1, "set": "bib-1"}, {"type": 6, "value": 2, "set": "bib-1"}, {"type": 6, "value": 3, "set": "bib-1"}]','[]',1,NULL,NULL);
INSERT INTO "claims" VALUES(1,'Any','[]','[{"type": 1, "value": 1016, "set": "bib-1"}, {"type": 2, "value": 1, "set": "bib-1"}, {"type": 2, "value": 2, "set": "bib-1"}, {"type": 2, "value": 3, "set": "bib-1"}, {"type": 2, "value": 4, "set": "bib-1"}, {"type": 2, "value": 5, "set": "bib-1"}, {"type": 2, "value": 6, "set": "bib-1"}, {"type": 2, "value": 103, "set": "bib-1"}, {"type": 2, "value": 104, "set": "bib-1"}, {"type": 3, "value": 1, "set": "bib-1"}, {"type": 3, "value": 2, "set": "bib-1"}, {"type": 3, "value": 3, "set": "bib-1"}, {"type": 4, "value": 1, "set": "bib-1"}, {"type": 4, "value": 2, "set": "bib-1"}, {"type": 4, "value": 3, "set": "bib-1"}, {"type": 4, "value": 4, "set": "bib-1"}, {"type": 4, "value": 6, "set": "bib-1"}, {"type": 4, "value": 105, "set": "bib-1"}, {"type": 4, "value": 108, "set": "bib-1"}, {"type": 5, "value": 1, "set": "bib-1"}, {"type": 5, "value": 2, "set": "bib-1"}, {"type": 5, "value": 3, "set": "bib-1"}, {"type": 5, "value": 100, "set": "bib-1"}, {"type": 5, "value": 101, "set": "bib-1"}, {"type": 5, "value": 104, "set": "bib-1"}, {"type": 6, "value": 1, "set": "bib-1"}, {"type": 6, "value": 2, "set": "bib-1"}, {"type": 6, "value": 3, "set": "bib-1"}]','[]',1,NULL,NULL);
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
INSERT INTO "findings" VALUES(1,'@attr 1=4',0,'verified','',NULL,NULL,NULL,'[16, 34]');
INSERT INTO "findings" VALUES(1,'@attr 1=21',0,'rejected','',114,'bib-1','21','[18]');
INSERT INTO "findings" VALUES(1,'@attr 1=1003',0,'verified','',NULL,NULL,NULL,'[19, 34]');
INSERT INTO "findings" VALUES(1,'@attr 1=1016',0,'verified','',NULL,NULL,NULL,'[20, 34]');
INSERT INTO "findings" VALUES(1,'@attr 1=31',0,'rejected','',114,'bib-1','31','[21]');
INSERT INTO "findings" VALUES(1,'@attr 1=21 @attr 6=3',0,'rejected','',114,'bib-1','21','[30]');
INSERT INTO "findings" VALUES(1,'@attr 1=31 @attr 4=4',0,'rejected','',114,'bib-1','31','[32]');
INSERT INTO "findings" VALUES(1,'@attr 1=31 @attr 6=3',0,'rejected','',114,'bib-1','31','[33]');
INSERT INTO "findings" VALUES(1,'@attr 1=21',1,'rejected','',114,'bib-1','21','[18]');
INSERT INTO "findings" VALUES(1,'@attr 1=31',1,'rejected','',114,'bib-1','31','[21]');
CREATE TABLE logins (
    target_id INTEGER PRIMARY KEY REFERENCES targets (id) ON DELETE CASCADE,
    user TEXT NOT NULL,
    password TEXT NOT NULL,
    user_group TEXT NOT NULL,
    token TEXT NOT NULL
);
INSERT INTO "logins" VALUES(1,'ann','s3cret','','');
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
);
INSERT INTO "observations" VALUES(1,1,'2026-12-21T08:33:43.489Z','init','version 3','Explain',0.329619,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(2,1,'2026-12-21T08:33:43.819Z','search','@attrset exp-1 @attr 1=1 TargetInfo (in IR-Explain-1)','Explain',0.00188,1,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(3,1,'2026-12-21T08:33:43.822Z','present','1+1 explain F (in IR-Explain-1)','Explain',0.076724,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(4,1,'2026-12-21T08:33:43.975Z','search','@attrset exp-1 @attr 1=1 DatabaseInfo (in IR-Explain-1)','Explain',0.002667,1,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(5,1,'2026-12-21T08:33:43.978Z','present','1+1 explain F (in IR-Explain-1)','Explain',0.001249,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(6,1,'2026-12-21T08:33:43.980Z','search','@attrset exp-1 @and @attr 1=1 AttributeDetails @attr 1=3 Default (in IR-Explain-1)','Explain',0.001454,1,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(7,1,'2026-12-21T08:33:43.982Z','present','1+1 explain F (in IR-Explain-1)','Explain',0.001882,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(8,1,'2026-12-21T08:33:43.987Z','search','@attr 1=4 qzxwvkjq','first contact',0.002625,0,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(9,1,'2026-12-21T08:33:43.991Z','scan','@attr 1=4 m','scan',0.004566,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(10,1,'2026-12-21T08:33:44.003Z','search','@or @or @or @or @or @or @or @attr 1=4 world @attr 1=4 navigation @attr 1=4 rivers @attr 1=4 weather @attr 1=4 mathematics @attr 1=4 orchards @attr 1=4 programming @attr 1=4 monographs','sampling',0.00276,99,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(11,1,'2026-12-21T08:33:44.006Z','present','1+40 usmarc','records in usmarc',0.008807,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(12,1,'2026-12-21T08:33:44.030Z','search','@or @or @or @or @or @or @or @or @attr 1=4 история @attr 1=4 россии @attr 1=4 основы @attr 1=4 études @attr 1=4 über @attr 1=4 educación @attr 1=4 中国 @attr 1=4 历史 @attr 1=4 研究','sampling',0.003169,16,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(13,1,'2026-12-21T08:33:44.033Z','present','1+16 usmarc','records in usmarc',0.003607,NULL,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(14,1,'2026-12-21T08:33:44.046Z','search','@attr 1=4 развитие','a word in utf-8',0.002543,5,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(15,1,'2026-12-21T08:33:44.049Z','search','@attr 1=4 авезиирт','a word in utf-8',0.001711,0,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(16,1,'2026-12-21T08:33:44.063Z','search','@attr 1=4 Archaeology','Title',0.00226,0,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(17,1,'2026-12-21T08:33:44.066Z','search','@attr 1=9876 journeys','nonsense: an access point',0.006013,NULL,114,'bib-1','9876',NULL);
INSERT INTO "observations" VALUES(18,1,'2026-12-21T08:33:44.072Z','search','@attr 1=21 journeys','Subject heading',0.001478,NULL,114,'bib-1','21',NULL);
INSERT INTO "observations" VALUES(19,1,'2026-12-21T08:33:44.074Z','search','@attr 1=1003 journeys','Author',0.001284,0,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(20,1,'2026-12-21T08:33:44.076Z','search','@attr 1=1016 journeys','Any',0.001198,6,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(21,1,'2026-12-21T08:33:44.078Z','search','@attr 1=31 1986','Date of publication',0.000736,NULL,114,'bib-1','31',NULL);
INSERT INTO "observations" VALUES(22,1,'2026-12-21T08:33:44.079Z','search','@attr 1=4 journeys','a word of a known record',0.001037,4,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(23,1,'2026-12-21T08:33:44.080Z','search','@attr 1=4 folklore','a word of a known record',0.000724,6,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(24,1,'2026-12-21T08:33:44.081Z','search','@and @attr 1=4 journeys @attr 1=4 folklore','the operator and',0.000788,1,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(25,1,'2026-12-21T08:33:44.082Z','search','@or @attr 1=4 journeys @attr 1=4 folklore','the operator or',0.000746,9,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(26,1,'2026-12-21T08:33:44.083Z','search','@not @attr 1=4 journeys @attr 1=4 folklore','the operator not',0.000667,3,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(27,1,'2026-12-21T08:33:44.086Z','search','@and @and @and @attr 1=4 journeys @attr 1=4 folklore @attr 1=4 Natural @attr 1=4 weather','a search for one known record',0.001766,1,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(28,1,'2026-12-21T08:33:44.089Z','search','@not @and @and @and @and @attr 1=4 journeys @attr 1=4 folklore @attr 1=4 Natural @attr 1=4 weather @attr 1=4 journeys @attr 1=4 jour','Title',0.001323,1,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(29,1,'2026-12-21T08:33:44.092Z','search','@not @and @and @and @and @attr 1=4 journeys @attr 1=4 folklore @attr 1=4 Natural @attr 1=4 weather @attr 1=4 "journeys folklore" @attr 1=4 "folklore journeys"','Title',0.002131,1,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(30,1,'2026-12-21T08:33:44.095Z','search','@attr 1=21 @attr 6=3 qzxwvkjq','Subject heading + complete field',0.001067,NULL,114,'bib-1','21',NULL);
INSERT INTO "observations" VALUES(31,1,'2026-12-21T08:33:44.097Z','search','@and @attr 1=4 qzxwvkjq @attr 1=31 1999','Date of publication',0.000916,NULL,114,'bib-1','31',NULL);
INSERT INTO "observations" VALUES(32,1,'2026-12-21T08:33:44.098Z','search','@attr 1=31 @attr 4=4 1999','Date of publication + year',0.000692,NULL,114,'bib-1','31',NULL);
INSERT INTO "observations" VALUES(33,1,'2026-12-21T08:33:44.099Z','search','@attr 1=31 @attr 6=3 1999','Date of publication + complete field',0.000608,NULL,114,'bib-1','31',NULL);
INSERT INTO "observations" VALUES(34,1,'2026-12-21T08:33:44.100Z','search','@not @not @not @not @not @not @not @and @and @and @and @and @and @and @attr 1=4 journeys @attr 1=4 folklore @attr 1=4 Natural @attr 1=4 weather @attr 1=4 journeys @or @attr 1=1003 Draper @attr 1=1003 Foster @attr 1=1016 journeys @or @attr 1=1016 Draper @attr 1=1016 Archaeology @attr 1=4 Archaeology @attr 1=4 Draper @attr 1=4 Juniper @attr 1=1003 journeys @attr 1=1003 Archaeology @attr 1=1003 Juniper @attr 1=1016 qzxwvkjq','Title, and 2 more',0.002848,1,NULL,NULL,NULL,NULL);
INSERT INTO "observations" VALUES(35,2,'2026-12-21T08:33:46.640Z','init','version 3','Explain',0.00086,NULL,NULL,NULL,NULL,'cannot connect to 127.0.0.1:21001: connection refused');
CREATE TABLE profiles (
    target_id INTEGER PRIMARY KEY REFERENCES targets (id) ON DELETE CASCADE,
    audited_at TEXT,
    language TEXT NOT NULL,
    traits TEXT NOT NULL,
    explain_summary TEXT
);
INSERT INTO "profiles" VALUES(1,'2026-12-21T08:33:44.104Z','pqf','{"is_complete": false, "implementation": "prober catalog", "implementation_version": "0.1.0", "protocol_version": "3", "options": ["search", "present", "delSet", "scan", "namedResultSets"], "http_method": null, "language": "pqf", "query_encoding": "utf-8", "record_encoding": "utf-8", "record_syntaxes": [], "element_sets": [], "largest_present": null, "present_is_limited": null, "most_terms": null, "counts": "exact", "features": [["scan", "verified"], ["and", "verified"], ["or", "verified"], ["not", "verified"]], "defaults": [[2, 3], [3, 3], [4, 1], [5, 100], [6, 1]], "truncates_each_word": null, "contains": [], "takes_nonsense": [], "fatal": [], "median_seconds": 0.001454, "slowest_seconds": 0.006013}','{"source": "classic", "title": "Default", "description": "", "server": "prober catalog", "protocol": "Z39.50", "host": "", "port": null, "database": "Default", "record_count": 200, "record_syntaxes": ["usmarc", "xml", "sutrs"], "schemas": [], "databases": ["Default"]}');
CREATE TABLE targets (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL UNIQUE,
    address TEXT NOT NULL UNIQUE,
    protocol TEXT NOT NULL,
    tags TEXT NOT NULL,
    added_at TEXT NOT NULL
);
INSERT INTO "targets" VALUES(1,'town','127.0.0.1:21001/Default','z3950','["local"]','2026-12-21T08:33:42.355Z');
INSERT INTO "targets" VALUES(2,'http://127.0.0.1:1/sru?apikey=k1k1k1&x-collection=c','http://127.0.0.1:1/sru?apikey=k1k1k1&x-collection=c','sru','[]','2026-12-21T08:33:47.281Z');
INSERT INTO "targets" VALUES(3,'second','http://127.0.0.1:1/sru?apikey=k2k2k2&x-collection=c','sru','[]','2026-12-21T08:33:47.766Z');
CREATE UNIQUE INDEX "idx__sqlite_migrations_migration_set_name"
    ON "_sqlite_migrations" ("migration_set", "name");
CREATE INDEX audits_by_target ON audits (target_id);
CREATE INDEX observations_by_audit ON observations (audit_id);
CREATE INDEX claims_by_target ON claims (target_id);
CREATE INDEX findings_by_target ON findings (target_id);
CREATE VIEW verdicts AS
    SELECT name AS target, attributes, is_rule, verdict, diagnostic, reason
    FROM findings JOIN targets ON targets.id = findings.target_id;
COMMIT;
PRAGMA user_version = 1;
