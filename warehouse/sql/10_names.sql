-- How a spelling finds its compound. The commands call find_compound too, so all give one answer.
-- Inner columns begin with an underscore, so that they cannot capture a caller's arguments.

-- A name without case, spaces and hyphens, as transforms/naming/names.py makes it.
CREATE MACRO _name_key(text) AS
    replace(replace(replace(replace(replace(replace(lower(text), ' ', ''), '-', ''), '_', ''), '.', ''), '[', '('), ']', ')');
COMMENT ON MACRO _name_key IS 'Internal: may change in any release.';

-- What was typed, as a key: without an id's prefix, and with Greek letters spelled out.
CREATE MACRO _typed_key(text) AS _name_key(
    replace(replace(replace(replace(regexp_replace(regexp_replace(text, '^(name|cas):', ''), '[‐‑‒–—−]', '-', 'g'),
        'α', 'alpha'), 'β', 'beta'), 'γ', 'gamma'), 'ε', 'epsilon')
);
COMMENT ON MACRO _typed_key IS 'Internal: may change in any release.';

-- The text, and then the names in a list of synonyms or in "chloroform (CHCl3)". See everyday.parts_of.
CREATE MACRO _text_and_parts(text) AS list_prepend(text, CASE
    WHEN contains(text, '|') THEN string_split(replace(text, '~|~', '|'), '|')
    WHEN contains(text, ';') OR contains(text, ' / ') THEN string_split(replace(text, ' / ', ';'), ';')
    ELSE string_split(regexp_replace(text,
        '^(.+[^ ,])(?:,? +[(\[](.+)[)\]]|\(([^()]+)\)|,? +([A-Z][A-Za-z0-9()]*))$', '\1|\2\3\4'), '|')
END);
COMMENT ON MACRO _text_and_parts IS 'Internal: may change in any release.';

CREATE MACRO _spellings() AS TABLE
    SELECT coalesce(search_key, _name_key(synonym)) AS _key, synonym AS _spelling, kind AS _kind, compound_id AS _id
    FROM compound_synonyms
    UNION ALL SELECT _name_key(regexp_replace(compound_id, '^(name|cas):', '')), compound_id, 'id', compound_id FROM compounds;
COMMENT ON MACRO TABLE _spellings IS 'Internal: may change in any release.';

-- The lowest is the best; null is no match. Case tells CO from Co, and benzene's SMILES from cyclohexane's.
CREATE MACRO _closeness(typed, spelling, kind) AS CASE
    WHEN typed = spelling THEN CASE kind WHEN 'id' THEN 0 WHEN 'formula' THEN 1 WHEN 'smiles' THEN 3 ELSE 2 END
    WHEN kind IN ('smiles', 'formula') THEN NULL
    WHEN lower(typed) = lower(spelling) THEN 4
    WHEN kind = 'name' OR (kind = 'cas' AND typed = 'cas:' || spelling) THEN 5
END;
COMMENT ON MACRO _closeness IS 'Internal: may change in any release.';

CREATE MACRO find_compound(identifier) AS (
    SELECT coalesce(_whole, CASE WHEN _agree AND (_is_list OR _unknown IS NULL OR _unknown = _formula) THEN _part_id END)
    FROM (
        SELECT min(_found) FILTER (_part = _text) AS _whole,
               min(_found) AS _part_id, min(_found) = max(_found) AS _agree, bool_or(contains(_text, '|')) AS _is_list,
               string_agg(_part, '|') FILTER (_found IS NULL AND _part NOT IN (_text, '')) AS _unknown
        FROM (
            -- Spaces and hyphens are ignored only where that leaves one compound.
            SELECT _text, _part,
                   CASE WHEN min(_closeness(_part, _spelling, _kind)) < 5 OR min(_id) = max(_id)
                        THEN substr(min(_closeness(_part, _spelling, _kind) || _id), 2) END AS _found
            FROM (
                SELECT _text, trim(unnest(_text_and_parts(_text))) AS _part
                FROM (SELECT translate(trim(identifier::VARCHAR), '₀₁₂₃₄₅₆₇₈₉', '0123456789') AS _text)
            )
            LEFT JOIN _spellings() ON _key = _typed_key(_part) AND _closeness(_part, _spelling, _kind) IS NOT NULL
            GROUP BY _text, _part
        )
    )
    LEFT JOIN (SELECT compound_id AS _part_id, formula AS _formula FROM compounds) USING (_part_id)
);
COMMENT ON MACRO find_compound IS
    'The compound_id for a name, abbreviation, formula, CAS number, InChI, InChIKey, canonical SMILES or former id; null if it is unknown or fits several compounds.';
