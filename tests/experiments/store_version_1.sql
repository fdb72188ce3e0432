-- A results folder's store in format 1. Never edit it: every later version must open it.
BEGIN TRANSACTION;
CREATE TABLE attachments (kind TEXT, name TEXT, content BLOB NOT NULL, PRIMARY KEY (kind, name));
CREATE TABLE cells (
    cell TEXT PRIMARY KEY, network TEXT, confidence_bound REAL, compromise REAL, initial_weight REAL,
    reinforcement REAL, decay REAL, engagement REAL, weight_distribution TEXT, weight_rule TEXT,
    opinion_rule TEXT, selection TEXT, tolerance REAL, max_interactions INTEGER
) WITHOUT ROWID;
INSERT INTO "cells" VALUES('r0ee9883e23e64f','er:30:0.2',0.3,0.3,1.0,0.0,1.0,0.0,'equal','paper','paper','edge',0.01,100000000);
INSERT INTO "cells" VALUES('r51acd439012042','karate',0.3,0.3,1.0,0.0,1.0,0.0,'equal','paper','paper','edge',0.01,100000000);
INSERT INTO "cells" VALUES('r7b91c79321e75d','karate',0.3,0.3,0.1,0.1,0.5,0.0,'equal','paper','paper','edge',0.01,100000000);
INSERT INTO "cells" VALUES('r9d205d0842664c','er:30:0.2',0.3,0.3,0.1,0.1,0.5,0.0,'equal','paper','paper','edge',0.01,100000000);
CREATE TABLE facts (kind TEXT, name TEXT, value TEXT NOT NULL, PRIMARY KEY (kind, name));
INSERT INTO "facts" VALUES('sweep','seed','0');
INSERT INTO "facts" VALUES('sweep','stream_version','1');
INSERT INTO "facts" VALUES('network','karate','{"origin": "name", "fingerprint": null, "graphs": 1, "largest_component": false, "initial_opinions": null, "tolerance": [0.01], "max_interactions": [100000000]}');
INSERT INTO "facts" VALUES('network','er:30:0.2','{"origin": "name", "fingerprint": null, "graphs": null, "largest_component": false, "initial_opinions": null, "tolerance": [0.01], "max_interactions": [100000000]}');
CREATE TABLE failures (cell TEXT, repeat INTEGER, message TEXT, PRIMARY KEY (cell, repeat)) WITHOUT ROWID;
CREATE TABLE invocations (
    id INTEGER PRIMARY KEY, started TEXT, definition TEXT, versions TEXT, workers INTEGER,
    runs INTEGER DEFAULT 0, wall_seconds REAL DEFAULT 0
);
INSERT INTO "invocations" VALUES(1,'2026-12-21T05:08:11+00:00','{"seed": 0, "sample": null, "block": [{"network": ["karate"], "confidence_bound": [0.3], "compromise": [0.3], "initial_weight": [0.1], "reinforcement": [0.1], "decay": [0.5], "engagement": [0.1], "weight_distribution": ["equal"], "weight_rule": ["paper"], "opinion_rule": ["paper"], "selection": ["edge"], "tolerance": [0.01], "max_interactions": [100000000], "repeats": 2, "baseline": true}, {"network": ["er:30:0.2"], "confidence_bound": [0.3], "compromise": [0.3], "initial_weight": [0.1], "reinforcement": [0.1], "decay": [0.5], "engagement": [0.1], "weight_distribution": ["equal"], "weight_rule": ["paper"], "opinion_rule": ["paper"], "selection": ["edge"], "tolerance": [0.01], "max_interactions": [100000000], "repeats": 2, "baseline": true}]}','{"adaptive-dw": "1.0.0", "random_stream": 1, "python": "3.11.7", "mesa": "3.3.1", "numba": "0.68.1", "numpy": "2.4.6", "networkx": "3.6.1"}',2,8,3.70951739699989957443e+00);
CREATE TABLE runs (
    cell TEXT, repeat INTEGER, graph INTEGER, network_seed INTEGER, opinion_seed INTEGER,
    interaction_seed INTEGER, status TEXT, interactions INTEGER, major_clusters INTEGER,
    minor_clusters INTEGER, entropy REAL, effective_edges INTEGER, mean_weight REAL, compromise_share REAL,
    cpu_seconds REAL, invocation INTEGER, PRIMARY KEY (cell, repeat)
) WITHOUT ROWID;
INSERT INTO "runs" VALUES('r0ee9883e23e64f',0,0,1847478903,4028734418,531575596,'converged',1082,4,0,6.73915069234480190729e-01,61,1.0,7.39371534195933488575e-01,4.79982000000100939018e-04,1);
INSERT INTO "runs" VALUES('r0ee9883e23e64f',1,1,3437243527,35698279,3648869254,'converged',4456,3,0,0.815612193957263,44,1.0,4.96184919210053865246e-01,1.25591199999997016334e-03,1);
INSERT INTO "runs" VALUES('r51acd439012042',0,0,4222617778,3703068685,2028872357,'converged',2286,8,0,1.29932047166944530935e+00,39,1.0,0.510498687664042,5.26104000000193749997e-04,1);
INSERT INTO "runs" VALUES('r51acd439012042',1,0,4222617778,1175571138,1585870404,'converged',1729,7,0,9.96446610904850316181e-01,56,1.0,6.91729323308270638293e-01,3.07815199999983413192e-03,1);
INSERT INTO "runs" VALUES('r7b91c79321e75d',0,0,4222617778,3703068685,1342077807,'converged',10600,8,0,1.29932047166944530935e+00,39,4.86272147144003352714e-01,9.81698113207547184977e-01,2.20612399999997599309e-03,1);
INSERT INTO "runs" VALUES('r7b91c79321e75d',1,0,4222617778,1175571138,630417906,'converged',2280,7,0,1.42721816645244947707e+00,35,4.3832892488779445772e-01,9.35964912280701777369e-01,1.10215499999988253421e-03,1);
INSERT INTO "runs" VALUES('r9d205d0842664c',0,0,1847478903,4028734418,3263021355,'converged',1238,5,0,0.812479234633822,58,5.66842223336143424816e-01,9.50726978998384542052e-01,7.50161000000026945144e-04,1);
INSERT INTO "runs" VALUES('r9d205d0842664c',1,1,3437243527,35698279,274357449,'converged',4578,3,0,3.8873439022092948214e-01,71,7.06559666184108925435e-01,9.7444298820445607312e-01,8.6964700000002892466e-04,1);
COMMIT;
PRAGMA user_version = 1;
