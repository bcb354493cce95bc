BEGIN TRANSACTION;
CREATE TABLE builds (
	region TEXT NOT NULL, 
	id TEXT NOT NULL, 
	started_s DOUBLE NOT NULL, 
	alive_s DOUBLE NOT NULL, 
	attempts INTEGER NOT NULL, 
	outcome TEXT NOT NULL, 
	detail TEXT, 
	version INTEGER, 
	PRIMARY KEY (region, id)
);
INSERT INTO "builds" VALUES('Demo County','2026-03-02',1.79783777149743866918e+09,1.79783777149743866918e+09,1,'running',NULL,NULL);
CREATE TABLE endpoints (
	region TEXT NOT NULL, 
	endpoint TEXT NOT NULL, 
	disabled BOOLEAN NOT NULL, 
	paused_until_s DOUBLE NOT NULL, 
	PRIMARY KEY (region, endpoint)
);
INSERT INTO "endpoints" VALUES('Demo County','cad',1,0.0);
CREATE TABLE events (
	region TEXT NOT NULL, 
	seq BIGINT NOT NULL, 
	position INTEGER NOT NULL, 
	id TEXT NOT NULL, 
	received_s DOUBLE NOT NULL, 
	actor TEXT NOT NULL, 
	unit TEXT NOT NULL, 
	time_s DOUBLE NOT NULL, 
	status TEXT, 
	lat DOUBLE, 
	lon DOUBLE, 
	site TEXT, 
	home TEXT, 
	shift_end_s DOUBLE, 
	PRIMARY KEY (region, seq, position)
)
 WITHOUT ROWID

;
INSERT INTO "events" VALUES('Demo County',2,0,'e-1',1772452800.0,'cad','A',1772452800.0,'available',5.20197404716829510124e+01,4.92820991149849607637e+00,NULL,NULL,NULL);
INSERT INTO "events" VALUES('Demo County',4,0,'e-2',1772452800.0,'cad','B',1772452800.0,'available',5.20197404716829510124e+01,4.92820991149849607637e+00,NULL,'S2',NULL);
INSERT INTO "events" VALUES('Demo County',5,0,'e-3',1772452800.0,'cad','B',1772452800.0,'dispatched',NULL,NULL,NULL,NULL,NULL);
CREATE TABLE journal (
	region TEXT NOT NULL, 
	seq BIGINT NOT NULL, 
	state TEXT NOT NULL, 
	changes TEXT NOT NULL, 
	PRIMARY KEY (region, seq)
);
INSERT INTO "journal" VALUES('Demo County',1,'{"format":1,"moves_made":0,"credit":0.0,"units":[]}','{"units":[],"moves":[]}');
INSERT INTO "journal" VALUES('Demo County',2,'{"format":1,"clock_s":1772452800.0,"moves_made":1,"credit":0.0,"units":[{"id":"A","status":"available","status_s":1772452800.0,"since_s":1772452800.0,"lat":52.01974047168295,"lon":4.928209911498496,"fix_s":1772452800.0,"own_home":false,"moved_s":1772452800.0,"shift_start_s":1772452800.0,"shift_moves":0,"route":{"node":19,"at":[52.01974047168295,4.928209911498496],"site":"S1","depart_s":1772452800.0,"arrive_s":1772453316.7625508},"home":"S2","move":{"id":"m-1","unit":"A","site":"S1","kind":"return","state":"proposed","drive_s":516.7625507436001,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has no unit within 12 minutes; coverage 0% → 65%","coverage_before":0.0,"coverage_after":0.65,"gain":0.65},"fallback":{"node":19,"at":[52.01974047168295,4.928209911498496]}}]}','{"units":["A"],"moves":[[{"id":"m-1","unit":"A","site":"S1","kind":"return","state":"proposed","drive_s":516.7625507436001,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has no unit within 12 minutes; coverage 0% → 65%","coverage_before":0.0,"coverage_after":0.65,"gain":0.65},null]]}');
INSERT INTO "journal" VALUES('Demo County',3,'{"format":1,"clock_s":1772452800.0,"moves_made":1,"credit":0.0,"units":[{"id":"A","status":"available","status_s":1772452800.0,"since_s":1772452800.0,"lat":52.01974047168295,"lon":4.928209911498496,"fix_s":1772452800.0,"own_home":false,"moved_s":1772452800.0,"shift_start_s":1772452800.0,"shift_moves":0,"route":{"node":19,"at":[52.01974047168295,4.928209911498496],"site":"S1","depart_s":1772452800.0,"arrive_s":1772453316.7625508},"home":"S2","move":{"id":"m-1","unit":"A","site":"S1","kind":"return","state":"accepted","drive_s":516.7625507436001,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has no unit within 12 minutes; coverage 0% → 65%","coverage_before":0.0,"coverage_after":0.65,"gain":0.65},"fallback":{"node":19,"at":[52.01974047168295,4.928209911498496]}}]}','{"units":["A"],"moves":[[{"id":"m-1","unit":"A","site":"S1","kind":"return","state":"accepted","drive_s":516.7625507436001,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has no unit within 12 minutes; coverage 0% → 65%","coverage_before":0.0,"coverage_after":0.65,"gain":0.65},"desk"]]}');
INSERT INTO "journal" VALUES('Demo County',4,'{"format":1,"clock_s":1772452800.0,"moves_made":2,"credit":0.0,"units":[{"id":"A","status":"available","status_s":1772452800.0,"since_s":1772452800.0,"lat":52.01974047168295,"lon":4.928209911498496,"fix_s":1772452800.0,"own_home":false,"moved_s":1772452800.0,"shift_start_s":1772452800.0,"shift_moves":0,"route":{"node":19,"at":[52.01974047168295,4.928209911498496],"site":"S1","depart_s":1772452800.0,"arrive_s":1772453316.7625508},"home":"S1","move":{"id":"m-1","unit":"A","site":"S1","kind":"return","state":"accepted","drive_s":516.7625507436001,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has no unit within 12 minutes; coverage 0% → 65%","coverage_before":0.0,"coverage_after":0.65,"gain":0.65},"fallback":{"node":19,"at":[52.01974047168295,4.928209911498496]}},{"id":"B","status":"available","status_s":1772452800.0,"since_s":1772452800.0,"lat":52.01974047168295,"lon":4.928209911498496,"fix_s":1772452800.0,"own_home":true,"moved_s":1772452800.0,"shift_start_s":1772452800.0,"shift_moves":0,"route":{"node":19,"at":[52.01974047168295,4.928209911498496],"site":"S2","depart_s":1772452800.0,"arrive_s":1772453056.5365655},"home":"S2","move":{"id":"m-2","unit":"B","site":"S2","kind":"return","state":"proposed","drive_s":256.5365655294414,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has only one unit within 12 minutes; coverage 65% → 83%","coverage_before":0.65,"coverage_after":0.825362179,"gain":0.17536217899999995},"fallback":{"node":19,"at":[52.01974047168295,4.928209911498496]}}]}','{"units":["A","B"],"moves":[[{"id":"m-2","unit":"B","site":"S2","kind":"return","state":"proposed","drive_s":256.5365655294414,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has only one unit within 12 minutes; coverage 65% → 83%","coverage_before":0.65,"coverage_after":0.825362179,"gain":0.17536217899999995},null]]}');
INSERT INTO "journal" VALUES('Demo County',5,'{"format":1,"clock_s":1772452800.0,"moves_made":2,"credit":0.0,"units":[{"id":"B","status":"dispatched","status_s":1772452800.0,"since_s":1772452800.0,"lat":52.01974047168295,"lon":4.928209911498496,"fix_s":1772452800.0,"own_home":true,"moved_s":1772452800.0,"shift_start_s":1772452800.0,"shift_moves":0,"route":{"node":19,"at":[52.01974047168295,4.928209911498496]},"home":"S2"}]}','{"units":["B"],"moves":[[{"id":"m-2","unit":"B","site":"S2","kind":"return","state":"superseded","drive_s":256.5365655294414,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has only one unit within 12 minutes; coverage 65% → 83%","coverage_before":0.65,"coverage_after":0.825362179,"gain":0.17536217899999995},null]]}');
CREATE TABLE moves (
	region TEXT NOT NULL, 
	number BIGINT NOT NULL, 
	id TEXT NOT NULL, 
	unit TEXT NOT NULL, 
	state TEXT NOT NULL, 
	changed_s DOUBLE NOT NULL, 
	move TEXT NOT NULL, 
	PRIMARY KEY (region, number)
)
 WITHOUT ROWID

;
INSERT INTO "moves" VALUES('Demo County',2,'m-1','A','accepted',1772452800.0,'{"id":"m-1","unit":"A","site":"S1","kind":"return","state":"accepted","drive_s":516.7625507436001,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has no unit within 12 minutes; coverage 0% → 65%","coverage_before":0.0,"coverage_after":0.65,"gain":0.65}');
INSERT INTO "moves" VALUES('Demo County',4,'m-2','B','superseded',1772452800.0,'{"id":"m-2","unit":"B","site":"S2","kind":"return","state":"superseded","drive_s":256.5365655294414,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has only one unit within 12 minutes; coverage 65% → 83%","coverage_before":0.65,"coverage_after":0.825362179,"gain":0.17536217899999995}');
CREATE TABLE moveup_format (
	version_num VARCHAR(32) NOT NULL, 
	CONSTRAINT moveup_format_pkc PRIMARY KEY (version_num)
);
INSERT INTO "moveup_format" VALUES('1');
CREATE TABLE outbox (
	region TEXT NOT NULL, 
	number BIGINT NOT NULL, 
	endpoint TEXT NOT NULL, 
	id TEXT NOT NULL, 
	unit TEXT NOT NULL, 
	move TEXT NOT NULL, 
	changed_s DOUBLE NOT NULL, 
	state TEXT NOT NULL, 
	resent BOOLEAN NOT NULL, 
	attempts INTEGER NOT NULL, 
	queued_s DOUBLE NOT NULL, 
	due_s DOUBLE NOT NULL, 
	error TEXT, 
	PRIMARY KEY (region, number, endpoint)
);
INSERT INTO "outbox" VALUES('Demo County',2,'cad','msg_fdaf7123f262459ca7fefa2aaeb09dcc','A','{"id":"m-1","unit":"A","site":"S1","kind":"return","state":"proposed","drive_s":516.7625507436001,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has no unit within 12 minutes; coverage 0% → 65%","coverage_before":0.0,"coverage_after":0.65,"gain":0.65}',1772452800.0,'pending',0,0,1797837771.4796,1797837771.4796,NULL);
INSERT INTO "outbox" VALUES('Demo County',3,'cad','msg_486a2c3185ce48519adb254ed3db839c','A','{"id":"m-1","unit":"A","site":"S1","kind":"return","state":"accepted","drive_s":516.7625507436001,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has no unit within 12 minutes; coverage 0% → 65%","coverage_before":0.0,"coverage_after":0.65,"gain":0.65}',1772452800.0,'pending',0,0,1.79783777149114608762e+09,1.79783777149114608762e+09,NULL);
INSERT INTO "outbox" VALUES('Demo County',4,'cad','msg_c98c60571de64d7f802b9617fed66d8d','B','{"id":"m-2","unit":"B","site":"S2","kind":"return","state":"proposed","drive_s":256.5365655294414,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has only one unit within 12 minutes; coverage 65% → 83%","coverage_before":0.65,"coverage_after":0.825362179,"gain":0.17536217899999995}',1772452800.0,'pending',0,0,1.79783777150856685636e+09,1.79783777150856685636e+09,NULL);
INSERT INTO "outbox" VALUES('Demo County',5,'cad','msg_16aa436d63f0433282992ae794c31e2e','B','{"id":"m-2","unit":"B","site":"S2","kind":"return","state":"superseded","drive_s":256.5365655294414,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has only one unit within 12 minutes; coverage 65% → 83%","coverage_before":0.65,"coverage_after":0.825362179,"gain":0.17536217899999995}',1772452800.0,'pending',0,0,1.79783777151219892505e+09,1.79783777151219892505e+09,NULL);
CREATE TABLE regions (
	region TEXT NOT NULL, 
	created_s DOUBLE NOT NULL, 
	seq BIGINT NOT NULL, 
	steps BIGINT NOT NULL, 
	now_s DOUBLE NOT NULL, 
	heard_s DOUBLE, 
	version INTEGER, 
	pinned BOOLEAN NOT NULL, 
	origin TEXT, 
	PRIMARY KEY (region)
);
INSERT INTO "regions" VALUES('Demo County',1.79783777141332387922e+09,5,5,1772452800.0,1772452800.0,1,0,'e8176fa69a05625535e245869c7488e3ad45489ca761a56207de2ea2fab3ad32');
CREATE TABLE snapshots (
	region TEXT NOT NULL, 
	seq BIGINT NOT NULL, 
	state TEXT NOT NULL, 
	PRIMARY KEY (region)
);
INSERT INTO "snapshots" VALUES('Demo County',3,'{"format":1,"clock_s":1772452800.0,"moves_made":1,"credit":0.0,"units":[{"id":"A","status":"available","status_s":1772452800.0,"since_s":1772452800.0,"lat":52.01974047168295,"lon":4.928209911498496,"fix_s":1772452800.0,"own_home":false,"moved_s":1772452800.0,"shift_start_s":1772452800.0,"shift_moves":0,"route":{"node":19,"at":[52.01974047168295,4.928209911498496],"site":"S1","depart_s":1772452800.0,"arrive_s":1772453316.7625508},"home":"S2","move":{"id":"m-1","unit":"A","site":"S1","kind":"return","state":"accepted","drive_s":516.7625507436001,"time_s":1772452800.0,"from_site":null,"above_threshold":false,"reason":"Hartwick has no unit within 12 minutes; coverage 0% → 65%","coverage_before":0.0,"coverage_after":0.65,"gain":0.65},"fallback":{"node":19,"at":[52.01974047168295,4.928209911498496]}}]}');
CREATE TABLE steps (
	region TEXT NOT NULL, 
	number BIGINT NOT NULL, 
	time_s DOUBLE NOT NULL, 
	action TEXT NOT NULL, 
	move TEXT, 
	actor TEXT, 
	note TEXT, 
	PRIMARY KEY (region, number)
)
 WITHOUT ROWID

;
INSERT INTO "steps" VALUES('Demo County',1,1772452800.0,'tables changed',NULL,'start','to version 1');
INSERT INTO "steps" VALUES('Demo County',2,1772452800.0,'proposed','m-1',NULL,NULL);
INSERT INTO "steps" VALUES('Demo County',3,1772452800.0,'accepted','m-1','desk','on its way');
INSERT INTO "steps" VALUES('Demo County',4,1772452800.0,'proposed','m-2',NULL,NULL);
INSERT INTO "steps" VALUES('Demo County',5,1772452800.0,'superseded','m-2',NULL,NULL);
CREATE TABLE tokens (
	digest TEXT NOT NULL, 
	id TEXT NOT NULL, 
	name TEXT NOT NULL, 
	role TEXT NOT NULL, 
	region TEXT, 
	created_s DOUBLE NOT NULL, 
	revoked_s DOUBLE, 
	PRIMARY KEY (digest)
);
INSERT INTO "tokens" VALUES('4ef2c84175e6a571c2e95a73b7c6d36b08fc9c86661f81ec6a3e8ea3ad722424','ad47f3bf','desk','dispatcher',NULL,1.7978377715154297352e+09,NULL);
CREATE TABLE versions (
	region TEXT NOT NULL, 
	version INTEGER NOT NULL, 
	created_s DOUBLE NOT NULL, 
	source TEXT NOT NULL, 
	replaced INTEGER, 
	document TEXT NOT NULL, 
	PRIMARY KEY (region, version)
);
INSERT INTO "versions" VALUES('Demo County',1,1.79783777146069431306e+09,'start',NULL,'{"format":1,"region":"","tables":[{"period":"all","levels":[["S1"],["S1","S2"]],"homes":["S1","S2"],"objective":null,"bound":null,"gap":null,"status":null,"seconds":null,"expected_coverage":null}],"rota":null,"lookahead":null,"warnings":[]}');
CREATE UNIQUE INDEX events_by_id ON events (region, id);
CREATE UNIQUE INDEX moves_by_id ON moves (region, id);
CREATE INDEX steps_by_move ON steps (region, move);
CREATE INDEX outbox_in_order ON outbox (region, endpoint, state, unit, number);
COMMIT;
