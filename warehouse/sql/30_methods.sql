-- A method that answers for only a few of a slice's points must not win on those few.
CREATE VIEW method_advice AS
WITH scored AS (
    SELECT CASE e.slice_by WHEN 'pressure_decade' THEN 'all' ELSE split_part(e.slice, ' at ', 1) END AS family,
           e.slice_value AS pressure_pa, e.*, m.inputs, m.domain,
           100 * e.n / max(e.n) OVER (PARTITION BY e.slice_by, e.slice) AS coverage_pct
    FROM method_errors e
    JOIN methods m USING (property, method)
    WHERE e.property = 'vapor_pressure' AND e.slice_by IN ('family_at_pressure', 'pressure_decade')
      AND m.kind <> 'per_compound'
)
SELECT family, pressure_pa,
       row_number() OVER (PARTITION BY family, pressure_pa
                          ORDER BY coverage_pct < 75, mean_abs_log10, method) AS rank,
       method, mean_abs_log10, median_abs_pct, bias, n, n_compounds, coverage_pct, evaluation, inputs, domain
FROM scored
ORDER BY family, pressure_pa, rank;

COMMENT ON VIEW method_advice IS 'Which vapor-pressure method to use for a chemical family at a pressure: take rank 1.';
COMMENT ON COLUMN method_advice.family IS 'The chemical family, or all.';
COMMENT ON COLUMN method_advice.pressure_pa IS 'The middle of the decade: 10 stands for 3.2 to 32. Unit: Pa.';
COMMENT ON COLUMN method_advice.rank IS 'By mean_abs_log10; methods that cover under 75 % of the points come last.';
COMMENT ON COLUMN method_advice.method IS 'The method, in `methods`.';
COMMENT ON COLUMN method_advice.mean_abs_log10 IS 'Mean of |log10(predicted / measured)|.';
COMMENT ON COLUMN method_advice.median_abs_pct IS 'Median absolute error. Unit: %.';
COMMENT ON COLUMN method_advice.bias IS 'Mean of log10(predicted / measured): above 0, it reads high.';
COMMENT ON COLUMN method_advice.n IS 'Points scored.';
COMMENT ON COLUMN method_advice.n_compounds IS 'Compounds scored.';
COMMENT ON COLUMN method_advice.coverage_pct IS 'Its points over those of the method with the most. Unit: %.';
COMMENT ON COLUMN method_advice.evaluation IS 'cross_validated or published_coefficients.';
COMMENT ON COLUMN method_advice.inputs IS 'What the method needs.';
COMMENT ON COLUMN method_advice.domain IS 'Where it applies.';

CREATE MACRO best_methods(of_family, at_pressure_pa) AS TABLE
WITH _near AS (
    SELECT * FROM method_advice
    WHERE round(log10(method_advice.pressure_pa)) = floor(log10(at_pressure_pa) + 0.5)
), _own AS (
    SELECT * FROM _near WHERE _near.family = lower(trim(of_family)) QUALIFY max(_near.n_compounds) OVER () >= 3
)
SELECT * FROM _own
UNION ALL SELECT * FROM _near WHERE _near.family = 'all' AND NOT EXISTS (FROM _own)
ORDER BY rank;
COMMENT ON MACRO TABLE best_methods IS 'The rows of `method_advice` for a family and any pressure in Pa, best first; those for all families where fewer than 3 of its compounds were scored.';
