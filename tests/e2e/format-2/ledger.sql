-- A format 2 ledger, from pg_dump.
CREATE TABLE headwater_claims (
    stream text NOT NULL COLLATE pg_catalog."C",
    worker text NOT NULL COLLATE pg_catalog."C",
    substream text NOT NULL COLLATE pg_catalog."C",
    displaced bigint NOT NULL,
    made bigint NOT NULL,
    seal bigint NOT NULL
);
CREATE TABLE headwater_commits (
    number bigint NOT NULL,
    run bigint NOT NULL,
    home bigint NOT NULL,
    restored bigint NOT NULL,
    seeds bigint NOT NULL,
    streams bigint NOT NULL,
    claims bigint NOT NULL,
    cursors bigint NOT NULL,
    moves bigint NOT NULL,
    holds bigint NOT NULL,
    seal bigint NOT NULL
);
CREATE TABLE headwater_cursors (
    stream text NOT NULL COLLATE pg_catalog."C",
    substream text NOT NULL COLLATE pg_catalog."C",
    place text NOT NULL COLLATE pg_catalog."C",
    seal bigint NOT NULL
);
CREATE TABLE headwater_holds (
    stream text NOT NULL COLLATE pg_catalog."C",
    substream text NOT NULL COLLATE pg_catalog."C",
    cause bigint NOT NULL,
    since bigint NOT NULL,
    seen text NOT NULL COLLATE pg_catalog."C",
    cleared text NOT NULL COLLATE pg_catalog."C",
    rewound bigint NOT NULL,
    seal bigint NOT NULL
);
CREATE TABLE headwater_ledger (
    format bigint NOT NULL,
    commits bigint NOT NULL,
    seeds bigint NOT NULL,
    streams bigint NOT NULL,
    CONSTRAINT format_2_needs_a_newer_server CHECK ((commits = 0))
);
CREATE TABLE headwater_moves (
    stream text NOT NULL COLLATE pg_catalog."C",
    substream text NOT NULL COLLATE pg_catalog."C",
    request text NOT NULL COLLATE pg_catalog."C",
    digest text NOT NULL COLLATE pg_catalog."C",
    origin text NOT NULL COLLATE pg_catalog."C",
    destination text NOT NULL COLLATE pg_catalog."C",
    made bigint NOT NULL,
    seal bigint NOT NULL
);
CREATE TABLE headwater_openings (
    scope text NOT NULL COLLATE pg_catalog."C",
    seal bigint NOT NULL
);
CREATE TABLE headwater_seeds (
    id text NOT NULL COLLATE pg_catalog."C",
    record bytea NOT NULL,
    seal bigint NOT NULL
);
CREATE TABLE headwater_streams (
    stream text NOT NULL COLLATE pg_catalog."C",
    seed text NOT NULL COLLATE pg_catalog."C",
    stream_index text NOT NULL COLLATE pg_catalog."C",
    serial bigint NOT NULL,
    record bytea NOT NULL,
    seal bigint NOT NULL
);
CREATE TABLE headwater_usage (
    stream text NOT NULL COLLATE pg_catalog."C",
    record bytea NOT NULL,
    seal bigint NOT NULL
);
CREATE TABLE headwater_verdicts (
    stream text NOT NULL COLLATE pg_catalog."C",
    failed bigint NOT NULL,
    revision bigint NOT NULL,
    record bytea NOT NULL,
    seal bigint NOT NULL
);
COPY headwater_claims (stream, worker, substream, displaced, made, seal) FROM stdin;
kept/arrivals	worker-1	13803425644737354817	0	1797867594715220	-1721736799162803390
kept/arrivals	worker-2	18268441596817914745	0	1797867594770015	-3196934087809877221
kept/arrivals	worker-3	16952121937329792940	0	1797867594822707	-3766401403052173958
kept/arrivals	worker-4	15392954217391086664	1	1797867594715220	-4856125268570601694
\.
COPY headwater_commits (number, run, home, restored, seeds, streams, claims, cursors, moves, holds, seal) FROM stdin;
1	1988465504268725651	21474852875	0	1	2	4	2	0	0	5403212918843618459
2	-3084333685078913007	21474852875	1798146990781244	1	2	4	2	0	2	-4090414102480522783
8	-6351183387402680417	21474852875	1798146990781244	1	2	4	4	1	3	-8444991520735901890
\.
COPY headwater_cursors (stream, substream, place, seal) FROM stdin;
kept/7	18446744073709551615	18446744073709551616	8614767960036808992
kept/arrivals	00000000000000000000	00000000000000000005	5236512043188775308
kept/arrivals	00000000000000000003	00000000000000000008	-1741799150383925626
kept/arrivals	00000000000000000001	00000000000000000000	-3338745681350807792
\.
COPY headwater_holds (stream, substream, cause, since, seen, cleared, rewound, seal) FROM stdin;
kept/7	18446744073709551615	0	0	00000000000000000000	18446744073709551616	0	2122100742516490868
kept/arrivals	00000000000000000000	0	0	00000000000000000000	00000000000000000005	0	-827965725922816232
kept/arrivals	00000000000000000001	2	1798146991160839	00000000000000000040	00000000000000000000	0	1460760615426818690
\.
COPY headwater_ledger (format, commits, seeds, streams) FROM stdin;
2	0	0	0
\.
COPY headwater_moves (stream, substream, request, digest, origin, destination, made, seal) FROM stdin;
kept/arrivals	00000000000000000003	6d16863035c16db63f92339bbfa87965	12700962857915447161	00000000000000000000	00000000000000000008	1798146991008158	6672402765106297526
\.
COPY headwater_openings (scope, seal) FROM stdin;
kept/	-1951286426034860499
\.
COPY headwater_seeds (id, record, seal) FROM stdin;
kept	\\x0a046b65707412100a0a7068696c6f783478333212023432180222124772c3b6c39f652c20227461626c652033222a203861323836336237386234386633313234313461313363393736373965313834320c08ca90a5d9061080f2bc8302	3113474127694757533
\.
COPY headwater_streams (stream, seed, stream_index, serial, record, seal) FROM stdin;
kept/7	kept	00000000000000000007	1	\\x0a066b6570742f3710071a2033633464633938396532666136343831633136666131303264383334633261342a0c08ca90a5d90610a88c86b602	-541455430662370219
kept/arrivals	kept	07594810461273355568	2	\\x0a0d6b6570742f6172726976616c7310b0eaf98482fc8bb3691a2066626461343733393532363638643130626237373132663362333037663731382209437573746f6d6572732a0c08ca90a5d90610d8e5c09702	8148518381349442672
\.
COPY headwater_usage (stream, record, seal) FROM stdin;
kept/arrivals	\\x0a4c0804222e0a18756e69666f726d2d656633373933363364643063623762651207756e69666f726d20042a07756e69666f726d5a0b08af97b6d906109895dd3f620b08af97b6d906109895dd3f12061204000000011a06120400000301220884fb68682fa6c393	-5156321811541933802
\.
COPY headwater_verdicts (stream, failed, revision, record, seal) FROM stdin;
kept/7	1	1	\\x0a066b6570742f371002180122150a076578616d706c6528e80741a0c2ebfe4b48b4392801	2794686749819225225
\.
ALTER TABLE ONLY headwater_claims
    ADD CONSTRAINT headwater_claims_pkey PRIMARY KEY (stream, worker);
ALTER TABLE ONLY headwater_claims
    ADD CONSTRAINT headwater_claims_substream_stream_key UNIQUE (substream, stream);
ALTER TABLE ONLY headwater_commits
    ADD CONSTRAINT headwater_commits_pkey PRIMARY KEY (number);
ALTER TABLE ONLY headwater_commits
    ADD CONSTRAINT headwater_commits_run_number_key UNIQUE (run, number);
ALTER TABLE ONLY headwater_cursors
    ADD CONSTRAINT headwater_cursors_pkey PRIMARY KEY (stream, substream);
ALTER TABLE ONLY headwater_holds
    ADD CONSTRAINT headwater_holds_pkey PRIMARY KEY (stream, substream);
ALTER TABLE ONLY headwater_ledger
    ADD CONSTRAINT headwater_ledger_pkey PRIMARY KEY (format);
ALTER TABLE ONLY headwater_moves
    ADD CONSTRAINT headwater_moves_pkey PRIMARY KEY (stream, substream, request);
ALTER TABLE ONLY headwater_openings
    ADD CONSTRAINT headwater_openings_pkey PRIMARY KEY (scope);
ALTER TABLE ONLY headwater_seeds
    ADD CONSTRAINT headwater_seeds_pkey PRIMARY KEY (id);
ALTER TABLE ONLY headwater_streams
    ADD CONSTRAINT headwater_streams_pkey PRIMARY KEY (stream);
ALTER TABLE ONLY headwater_streams
    ADD CONSTRAINT headwater_streams_serial_key UNIQUE (serial);
ALTER TABLE ONLY headwater_streams
    ADD CONSTRAINT headwater_streams_stream_index_seed_key UNIQUE (stream_index, seed);
ALTER TABLE ONLY headwater_usage
    ADD CONSTRAINT headwater_usage_pkey PRIMARY KEY (stream);
ALTER TABLE ONLY headwater_verdicts
    ADD CONSTRAINT headwater_verdicts_pkey PRIMARY KEY (stream);
CREATE INDEX headwater_holds_in_force ON headwater_holds USING btree (stream, substream) WHERE (cause > 0);
CREATE INDEX headwater_moves_by_age ON headwater_moves USING btree (made);
CREATE INDEX headwater_verdicts_by_revision ON headwater_verdicts USING btree (failed, revision);
