CREATE VIEW compound_lookup AS
SELECT DISTINCT CASE s.kind WHEN 'name' THEN lower(s.synonym) ELSE s.synonym END AS synonym, s.kind,
       c.compound_id, c.name, c.cas, c.formula, c.family, r.tb_k, r.tc_k, r.pc_pa, r.vc_m3_mol, r.omega
FROM compound_synonyms s
JOIN compounds c USING (compound_id)
LEFT JOIN recommended_constants r USING (compound_id);

COMMENT ON VIEW compound_lookup IS 'A compound and its recommended constants, by any synonym or identifier.';
COMMENT ON COLUMN compound_lookup.synonym IS 'A name in lower case, or an identifier.';
COMMENT ON COLUMN compound_lookup.kind IS 'name, cas, inchi, inchikey, smiles, formula or former_id.';
COMMENT ON COLUMN compound_lookup.compound_id IS 'The compound, in `compounds`.';
COMMENT ON COLUMN compound_lookup.name IS 'The compound''s name.';
COMMENT ON COLUMN compound_lookup.cas IS 'CAS Registry Number.';
COMMENT ON COLUMN compound_lookup.formula IS 'Molecular formula.';
COMMENT ON COLUMN compound_lookup.family IS 'The chemical family.';
COMMENT ON COLUMN compound_lookup.tb_k IS 'Recommended normal boiling point. Unit: K.';
COMMENT ON COLUMN compound_lookup.tc_k IS 'Recommended critical temperature. Unit: K.';
COMMENT ON COLUMN compound_lookup.pc_pa IS 'Recommended critical pressure. Unit: Pa.';
COMMENT ON COLUMN compound_lookup.vc_m3_mol IS 'Recommended critical volume. Unit: m3/mol.';
COMMENT ON COLUMN compound_lookup.omega IS 'Recommended acentric factor.';

CREATE VIEW why_chosen AS
SELECT e.compound_id, c.name, e.property,
       CASE e.property WHEN 'tb' THEN r.tb_k WHEN 'tc' THEN r.tc_k WHEN 'pc' THEN r.pc_pa
                       WHEN 'vc' THEN r.vc_m3_mol WHEN 'omega' THEN r.omega END AS recommended,
       e.source_id, k.value AS reported, e.origin, e.weight, e.deviation_pct, e.description, e.record_id, e.dataset
FROM recommendation_evidence e
JOIN compounds c USING (compound_id)
LEFT JOIN recommended_constants r USING (compound_id)
LEFT JOIN constants k ON k.record_id = e.record_id AND k.compound_id = e.compound_id;

COMMENT ON VIEW why_chosen IS 'Each recommended value beside the evidence for it, with the weight that each piece got.';
COMMENT ON COLUMN why_chosen.compound_id IS 'The compound, in `compounds`.';
COMMENT ON COLUMN why_chosen.name IS 'The compound''s name.';
COMMENT ON COLUMN why_chosen.property IS 'tb, tc, pc, vc, omega, vapor_pressure or sublimation_pressure.';
COMMENT ON COLUMN why_chosen.recommended IS 'The recommended constant; null for a curve. Unit: K, Pa or m3/mol, by property.';
COMMENT ON COLUMN why_chosen.source_id IS 'The source; null for vaporbase''s own estimate.';
COMMENT ON COLUMN why_chosen.reported IS 'The source''s constant. Unit: K, Pa or m3/mol, by property.';
COMMENT ON COLUMN why_chosen.origin IS 'measured, compiled, correlation or estimated.';
COMMENT ON COLUMN why_chosen.weight IS 'Its share of the recommended value; the shares sum to 1.';
COMMENT ON COLUMN why_chosen.deviation_pct IS 'Its mean deviation from the recommended value. Unit: %.';
COMMENT ON COLUMN why_chosen.description IS 'What this evidence is.';
COMMENT ON COLUMN why_chosen.record_id IS 'The constant or correlation, in `records`.';
COMMENT ON COLUMN why_chosen.dataset IS 'The series of points, in `datasets`.';

CREATE VIEW open_anomalies AS
SELECT a.anomaly_id, a.compound_id, c.name, a.source_id, r.source_row, a.severity, a.rule, a.message,
       a.suggested_field, a.suggested_value, a.impact_pct, a.cause_id, a.record_id
FROM anomalies a
JOIN compounds c USING (compound_id)
JOIN records r USING (record_id)
WHERE a.state = 'open';

COMMENT ON VIEW open_anomalies IS 'The anomalies that no steward has decided, with the compound''s name and the source''s row.';
COMMENT ON COLUMN open_anomalies.anomaly_id IS 'The anomaly, in `anomalies`.';
COMMENT ON COLUMN open_anomalies.compound_id IS 'The compound, in `compounds`.';
COMMENT ON COLUMN open_anomalies.name IS 'The compound''s name.';
COMMENT ON COLUMN open_anomalies.source_id IS 'The source, in `sources`.';
COMMENT ON COLUMN open_anomalies.source_row IS 'The line or row number in the source.';
COMMENT ON COLUMN open_anomalies.severity IS 'error, warning or info. An error rejects its record.';
COMMENT ON COLUMN open_anomalies.rule IS 'The rule''s stable name.';
COMMENT ON COLUMN open_anomalies.message IS 'The finding and its evidence.';
COMMENT ON COLUMN open_anomalies.suggested_field IS 'The record''s column that the suggestion is for.';
COMMENT ON COLUMN open_anomalies.suggested_value IS 'The likely right value, as text, in that column''s unit.';
COMMENT ON COLUMN open_anomalies.impact_pct IS 'The most that a recommended value would move if the record''s status were reversed, with any suggested repair. Unit: %.';
COMMENT ON COLUMN open_anomalies.cause_id IS 'Shared by anomalies with one cause.';
COMMENT ON COLUMN open_anomalies.record_id IS 'The record, in `records`.';

CREATE VIEW measured_omega AS
SELECT c.compound_id, c.name, c.cas, c.family, r.omega, r.omega_uncertainty, r.tc_k, r.pc_pa
FROM recommended_constants r
JOIN compounds c USING (compound_id)
WHERE r.omega_origin = 'measured';

COMMENT ON VIEW measured_omega IS 'Only the recommended acentric factors that rest on measurements: the ones to train or test a method on.';
COMMENT ON COLUMN measured_omega.compound_id IS 'The compound, in `compounds`.';
COMMENT ON COLUMN measured_omega.name IS 'The compound''s name.';
COMMENT ON COLUMN measured_omega.cas IS 'CAS Registry Number.';
COMMENT ON COLUMN measured_omega.family IS 'The chemical family.';
COMMENT ON COLUMN measured_omega.omega IS 'Recommended acentric factor.';
COMMENT ON COLUMN measured_omega.omega_uncertainty IS 'Half-width of its 95 % interval.';
COMMENT ON COLUMN measured_omega.tc_k IS 'The critical temperature that goes with it. Unit: K.';
COMMENT ON COLUMN measured_omega.pc_pa IS 'The critical pressure that goes with it. Unit: Pa.';

-- A method that answers for only a few of a family's values must not win on those few.
CREATE VIEW best_method_by_family AS
SELECT property, family, method, median_abs_pct, mean_abs_pct, n, n_compounds, evaluation, inputs
FROM (
    SELECT e.*, e.slice AS family, m.inputs, e.n / max(e.n) OVER (PARTITION BY e.property, e.slice) AS coverage
    FROM method_errors e
    JOIN methods m USING (property, method)
    WHERE e.slice_by = 'family' AND e.evaluation <> 'in_sample' AND m.kind <> 'per_compound' AND m.caveat IS NULL
)
WHERE coverage >= 0.75
QUALIFY row_number() OVER (
    PARTITION BY property, family
    ORDER BY CASE property WHEN 'omega' THEN mean_abs_error ELSE mean_abs_log10 END, method
) = 1
ORDER BY property, family;

COMMENT ON VIEW best_method_by_family IS 'For each property and chemical family, the predictive method with the lowest mean log error (for ω, absolute error), among those that cover at least 75 % as many values as the widest.';
COMMENT ON COLUMN best_method_by_family.property IS 'What is estimated, as in `methods`.';
COMMENT ON COLUMN best_method_by_family.family IS 'The chemical family.';
COMMENT ON COLUMN best_method_by_family.method IS 'The method, in `methods`.';
COMMENT ON COLUMN best_method_by_family.median_abs_pct IS 'Median absolute error. Unit: %.';
COMMENT ON COLUMN best_method_by_family.mean_abs_pct IS 'Mean absolute error. Unit: %.';
COMMENT ON COLUMN best_method_by_family.n IS 'Values scored.';
COMMENT ON COLUMN best_method_by_family.n_compounds IS 'Compounds scored. With only a few, the winner is partly luck.';
COMMENT ON COLUMN best_method_by_family.evaluation IS 'cross_validated or published_coefficients.';
COMMENT ON COLUMN best_method_by_family.inputs IS 'What the method needs.';
