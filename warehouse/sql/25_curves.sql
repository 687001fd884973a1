-- The recommended curves as functions. `vaporbase predict` gives the same numbers.
-- Inner columns begin with an underscore, so that they cannot capture a caller's arguments.

CREATE MACRO _wagner_ln_pressure(curve, kelvin) AS
    ln(curve.pc_pa) + curve.tc_k / kelvin * (
        curve.a * (1 - kelvin / curve.tc_k)
        + curve.b * pow(greatest(1 - kelvin / curve.tc_k, 0), 1.5)
        + curve.c * pow(greatest(1 - kelvin / curve.tc_k, 0), 2.5)
        + curve.d * pow(1 - kelvin / curve.tc_k, 5)
    );
COMMENT ON MACRO _wagner_ln_pressure IS 'Internal: may change in any release.';

-- One step of Newton's method in 1/T, in which ln P is nearly straight.
CREATE MACRO _nearer_boiling_point(curve, kelvin, ln_p) AS
    least(curve.t_max_k, greatest(curve.t_min_k, kelvin / (
        1 + 1e-6 * (_wagner_ln_pressure(curve, kelvin) - ln_p)
            / (_wagner_ln_pressure(curve, kelvin) - _wagner_ln_pressure(curve, kelvin / (1 + 1e-6)))
    )));
COMMENT ON MACRO _nearer_boiling_point IS 'Internal: may change in any release.';

-- Join on the id. With find_compound in a WHERE clause, DuckDB pairs every row with every curve.
CREATE MACRO _curves() AS TABLE
    SELECT compound_id AS _compound_id, phase AS _phase,
           struct_pack(a, b, c, d, tc_k, pc_pa, t_min_k, t_max_k) AS _curve
    FROM recommended_curves;
COMMENT ON MACRO TABLE _curves IS 'Internal: may change in any release.';

CREATE MACRO vapor_pressure(compound, temperature_k) AS (
    SELECT CASE WHEN temperature_k BETWEEN _curve.t_min_k AND _curve.t_max_k
                THEN exp(_wagner_ln_pressure(_curve, temperature_k::DOUBLE)) END
    FROM (SELECT find_compound(compound) AS _compound_id) JOIN _curves() USING (_compound_id) WHERE _phase = 'liquid'
);
COMMENT ON MACRO vapor_pressure IS
    'The liquid''s recommended pressure in Pa, for a compound''s id or name and T in K; null outside the curve.';

CREATE MACRO sublimation_pressure(compound, temperature_k) AS (
    SELECT CASE WHEN temperature_k BETWEEN _curve.t_min_k AND _curve.t_max_k
                THEN exp(_curve.a + _curve.b / temperature_k + _curve.c * ln(temperature_k)) END
    FROM (SELECT find_compound(compound) AS _compound_id) JOIN _curves() USING (_compound_id) WHERE _phase = 'solid'
);
COMMENT ON MACRO sublimation_pressure IS
    'The solid''s recommended pressure in Pa, for a compound''s id or name and T in K; null outside the curve.';

CREATE MACRO boiling_point(compound, pressure_pa) AS (
    WITH RECURSIVE _steps(_step, _curve, _ln_p, _t) AS (
        SELECT 0, _curve, CASE WHEN pressure_pa > 0 THEN ln(pressure_pa) END, 0.6 * _curve.tc_k
        FROM (SELECT find_compound(compound) AS _compound_id) JOIN _curves() USING (_compound_id) WHERE _phase = 'liquid'
        UNION ALL
        SELECT _step + 1, _curve, _ln_p, _nearer_boiling_point(_curve, _t, _ln_p) FROM _steps WHERE _step < 8
    )
    SELECT _t FROM _steps WHERE _step = 8 AND abs(_wagner_ln_pressure(_curve, _t) - _ln_p) < 1e-8
);
COMMENT ON MACRO boiling_point IS
    'The temperature in K at which the recommended liquid curve reaches a pressure in Pa; null outside the curve.';
