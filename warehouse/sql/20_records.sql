CREATE VIEW records AS
SELECT record_id, compound_id, source_id, source_part, source_row, origin, status,
       'constant' AS kind, property, NULL::DOUBLE AS temperature_k, value, NULL::VARCHAR AS dataset,
       NULL::VARCHAR AS phase, reference, raw, original_values
FROM constants
UNION ALL
SELECT record_id, compound_id, source_id, source_part, source_row, origin, status,
       'point', CASE phase WHEN 'solid' THEN 'sublimation_pressure' ELSE 'vapor_pressure' END, temperature_k, pressure_pa,
       dataset, phase, reference, raw, original_values
FROM vapor_pressure_points
UNION ALL
SELECT record_id, compound_id, source_id, source_part, source_row, origin, status,
       'correlation', CASE phase WHEN 'solid' THEN 'sublimation_pressure' ELSE 'vapor_pressure' END, NULL, NULL,
       NULL, phase, reference, raw, original_values
FROM vapor_pressure_correlations;

COMMENT ON VIEW records IS 'Constants, points and correlations in one list, each with the row it was read from.';
COMMENT ON COLUMN records.record_id IS 'The record, in the table of its kind.';
COMMENT ON COLUMN records.compound_id IS 'The compound, in `compounds`.';
COMMENT ON COLUMN records.source_id IS 'The source, in `sources`.';
COMMENT ON COLUMN records.source_part IS 'The sheet or archive member, where a source has several.';
COMMENT ON COLUMN records.source_row IS 'The line or row number that an editor or spreadsheet shows.';
COMMENT ON COLUMN records.origin IS 'measured, compiled, correlation or estimated.';
COMMENT ON COLUMN records.status IS 'accepted or rejected.';
COMMENT ON COLUMN records.kind IS 'constant, point or correlation.';
COMMENT ON COLUMN records.property IS 'As in `constants`, or vapor_pressure or sublimation_pressure.';
COMMENT ON COLUMN records.temperature_k IS 'The temperature of a point. Unit: K.';
COMMENT ON COLUMN records.value IS 'The constant, or the pressure of a point. Unit: K, Pa or m3/mol, by property.';
COMMENT ON COLUMN records.dataset IS 'The series of a point.';
COMMENT ON COLUMN records.phase IS 'liquid or solid; null for a constant.';
COMMENT ON COLUMN records.reference IS 'The DOI or citation that the source gives for this record.';
COMMENT ON COLUMN records.raw IS 'The source''s row as text.';
COMMENT ON COLUMN records.original_values IS 'What a steward''s correction replaced, as JSON by column.';

-- The fingerprint must equal schemas.decisions.series_fingerprint.
CREATE VIEW datasets AS
SELECT compound_id, source_id, dataset, phase,
       count(*) AS n_points,
       count(*) FILTER (status = 'rejected') AS n_rejected,
       min(temperature_k) AS t_min_k,
       max(temperature_k) AS t_max_k,
       left(sha256(string_agg(record_id, ',' ORDER BY record_id)), 16) AS fingerprint
FROM vapor_pressure_points
GROUP BY compound_id, source_id, dataset, phase;

COMMENT ON VIEW datasets IS 'One row per series of points.';
COMMENT ON COLUMN datasets.compound_id IS 'The compound, in `compounds`.';
COMMENT ON COLUMN datasets.source_id IS 'The source, in `sources`.';
COMMENT ON COLUMN datasets.dataset IS 'The name of the series, usually its DOI.';
COMMENT ON COLUMN datasets.phase IS 'liquid or solid.';
COMMENT ON COLUMN datasets.n_points IS 'Its points, accepted or not.';
COMMENT ON COLUMN datasets.n_rejected IS 'Its rejected points.';
COMMENT ON COLUMN datasets.t_min_k IS 'Its lowest temperature. Unit: K.';
COMMENT ON COLUMN datasets.t_max_k IS 'Its highest temperature. Unit: K.';
COMMENT ON COLUMN datasets.fingerprint IS 'Changes when any point does. A decision on the series quotes it.';
