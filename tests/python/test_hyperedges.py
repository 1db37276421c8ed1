"""Hyperedges as Python objects."""

import hedgerow


def test_hyperedge_is_a_type_of_its_own(tmp_path):
    with hedgerow.open(":memory:") as db:
        result = db.execute(
            "CREATE (a {id: 1}), (b {id: 2}), HYPEREDGE h:GIFT {day: 3} FROM [{node: a, properties: {role: 'giver'}}] "
            "TO [b] RETURN a, b, h"
        )
        [(a, b, gift)] = result.rows()
        assert isinstance(gift, hedgerow.Hyperedge)
        assert (gift.type, dict(gift)) == ("GIFT", {"day": 3})
        assert (gift.members, gift.sources) == ((a.element_id, b.element_id), (a.element_id,))
        assert gift.member_properties == ({"role": "giver"}, {})

        [(path,)] = db.execute("MATCH p = ()-[:GIFT]->() RETURN p").rows()
        assert path == hedgerow.Path((a, b), (gift,))
        [row] = db.execute("MATCH HYPEREDGE h RETURN h").to_arrow().to_pylist()
        assert row["h"]["targets"] == [b.element_id]
        [entry] = db.history(gift)
        assert (entry.kind, entry.after, entry.after.members) == ("hyperedge", gift, gift.members)
        db.export(tmp_path / "gift.json", format="hif")

    with hedgerow.open(":memory:") as db:
        assert db.import_files(hif=tmp_path / "gift.json").hyperedges_created == 1
        assert db.execute("MATCH (a)-[:GIFT]->(b) RETURN a.id, b.id").rows() == [(1, 2)]
