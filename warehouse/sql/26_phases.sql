-- The stable phase and the enthalpy of vaporization. The Python API gives the same numbers.

-- A solid without a melting point is the stable phase only if there is no liquid to compare it with.
CREATE MACRO _phases() AS TABLE
    SELECT _compound_id, _liquid, _solid,
           CASE WHEN _solid IS NOT NULL THEN coalesce(_tm_k, CASE WHEN _liquid IS NULL THEN 'inf'::DOUBLE END) END
               AS _solid_below_k
    FROM (SELECT _compound_id, _curve AS _liquid FROM _curves() WHERE _phase = 'liquid')
    FULL JOIN (SELECT _compound_id, _curve AS _solid FROM _curves() WHERE _phase = 'solid') USING (_compound_id)
    LEFT JOIN (SELECT compound_id AS _compound_id, tm_k AS _tm_k FROM recommended_constants) USING (_compound_id);
COMMENT ON MACRO TABLE _phases IS 'Internal: may change in any release.';

CREATE MACRO stable_pressure(compound, temperature_k) AS (
    SELECT CASE
        WHEN temperature_k < _solid_below_k THEN
            CASE WHEN temperature_k BETWEEN _solid.t_min_k AND _solid.t_max_k
                 THEN exp(_solid.a + _solid.b / temperature_k + _solid.c * ln(temperature_k)) END
        WHEN temperature_k BETWEEN _liquid.t_min_k AND _liquid.t_max_k THEN
            exp(_wagner_ln_pressure(_liquid, temperature_k::DOUBLE))
    END
    FROM (SELECT find_compound(compound) AS _compound_id) JOIN _phases() USING (_compound_id)
);
COMMENT ON MACRO stable_pressure IS
    'The pressure in Pa of the solid below the melting point, if it has a curve, and else of the liquid; null outside that curve.';

-- The derivative of ln P with respect to -1/T, in K.
CREATE MACRO _wagner_slope_k(curve, tau) AS
    -curve.tc_k * (
        curve.a + curve.b * sqrt(tau) * (1.5 - 0.5 * tau) + curve.c * pow(tau, 1.5) * (2.5 - 1.5 * tau)
        + curve.d * pow(tau, 4) * (5 - 4 * tau)
    );
COMMENT ON MACRO _wagner_slope_k IS 'Internal: may change in any release.';

CREATE MACRO _delta_z(curve, vapor, kelvin, pascal) AS
    pow(greatest(0, 1 - pow(pascal / curve.pc_pa, vapor.p) / pow(kelvin / curve.tc_k, vapor.q)), vapor.m)
    / (2 - 2 / (1 + sqrt(1 + 4 * coalesce(exp(vapor.a + vapor.b / kelvin) * pascal, 0))));
COMMENT ON MACRO _delta_z IS 'Internal: may change in any release.';

CREATE MACRO enthalpy_of_vaporization(compound, temperature_k) AS (
    SELECT CASE WHEN temperature_k BETWEEN _curve.t_min_k AND _curve.t_max_k THEN
        8.314462618 * _wagner_slope_k(_curve, greatest(1 - temperature_k::DOUBLE / _curve.tc_k, 0))
        * _delta_z(_curve, _vapor, temperature_k::DOUBLE, exp(_wagner_ln_pressure(_curve, temperature_k::DOUBLE)))
    END
    FROM (SELECT find_compound(compound) AS _compound_id) JOIN _curves() USING (_compound_id) JOIN (
        SELECT compound_id AS _compound_id, struct_pack(
            p := pressure_exponent, q := temperature_exponent, m := outer_exponent, a := dimer_a, b := dimer_b_k
        ) AS _vapor
        FROM vapor_volumes
    ) USING (_compound_id)
    WHERE _phase = 'liquid'
);
COMMENT ON MACRO enthalpy_of_vaporization IS
    'In J/mol, from the liquid''s curve and `vapor_volumes`, for T in K; null outside the curve and for an associating vapor.';
