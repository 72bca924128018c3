-- The store's schema. A change here needs a new SCHEMA in database.py, and a migration from the old one.

CREATE TABLE cases (
    digest      TEXT PRIMARY KEY,
    instance    TEXT NOT NULL,  -- ssnd-instance/1
    sampling    TEXT,           -- JSON, if the scenarios were drawn
    notes       TEXT NOT NULL,  -- JSON
    probability BLOB NOT NULL,  -- little-endian doubles
    demand      BLOB NOT NULL   -- the same, scenario by scenario
);

CREATE TABLE jobs (
    number      INTEGER PRIMARY KEY AUTOINCREMENT,
    id          TEXT NOT NULL UNIQUE,
    kind        TEXT NOT NULL,  -- run, study, assessment or features
    state       TEXT NOT NULL,  -- queued, running, finished, cancelled or failed
    key         TEXT,           -- a hash of all that determines the output; none if imported, empty if not to be reused
    case_digest TEXT REFERENCES cases,
    instance    TEXT NOT NULL,  -- its name
    scenarios   INTEGER,
    label       TEXT NOT NULL,
    name        TEXT NOT NULL DEFAULT '',
    created     REAL NOT NULL,  -- seconds since 1970
    cancelling  INTEGER NOT NULL DEFAULT 0,
    study       TEXT REFERENCES jobs (id) ON DELETE SET NULL,  -- the study that made this run
    message     TEXT,
    summary     TEXT,           -- JSON, as are the rest
    activity    TEXT,
    versions    TEXT NOT NULL,
    request     TEXT NOT NULL,
    output      TEXT
);

CREATE INDEX jobs_by_key ON jobs (key);
CREATE INDEX jobs_by_state ON jobs (state);
CREATE INDEX jobs_by_case ON jobs (case_digest);
CREATE INDEX jobs_by_study ON jobs (study);

CREATE TABLE trials (
    study    TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    position INTEGER NOT NULL,
    run      TEXT NOT NULL REFERENCES jobs (id) ON DELETE CASCADE,
    PRIMARY KEY (study, position)
);

CREATE INDEX trials_by_run ON trials (run);
