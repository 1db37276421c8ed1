"""Usage: graphiti_search.py URL PASSWORD"""

import asyncio
import os
import sys
from datetime import UTC, datetime
from unittest.mock import Mock

from graphiti_core import Graphiti
from graphiti_core.cross_encoder import CrossEncoderClient
from graphiti_core.driver.neo4j_driver import Neo4jDriver
from graphiti_core.edges import EntityEdge
from graphiti_core.embedder import EmbedderClient
from graphiti_core.llm_client import LLMClient
from graphiti_core.nodes import EntityNode
from graphiti_core.search.search_config import EdgeSearchConfig, EdgeSearchMethod, SearchConfig
from graphiti_core.search.search_config_recipes import NODE_HYBRID_SEARCH_RRF
from graphiti_core.search.search_filters import DateFilter, SearchFilters
from graphiti_core.utils.bulk_utils import add_nodes_and_edges_bulk
from topics import NOTES, embed

os.environ["GRAPHITI_TELEMETRY_ENABLED"] = "false"
GROUP = "hedge"


class TopicEmbedder(EmbedderClient):
    async def create(self, input_data):
        return embed(input_data if isinstance(input_data, str) else input_data[0])


async def connect(database):
    url, password = sys.argv[1:]
    graphiti = Graphiti(
        graph_driver=Neo4jDriver(url, "neo4j", password, database),
        embedder=TopicEmbedder(),
        llm_client=Mock(LLMClient),
        cross_encoder=Mock(CrossEncoderClient),
    )
    await graphiti.build_indices_and_constraints()
    return graphiti


async def add_notes(graphiti, group):
    """Each becomes a fact that has the animal's name, and holds from a year later than the one before."""
    hazel = EntityNode(name="Hazel", group_id=group, labels=["Plant"])
    animals = [EntityNode(name=name, group_id=group, labels=["Animal"], summary=text) for name, text, _ in NOTES]
    facts = [
        EntityEdge(
            source_node_uuid=animal.uuid,
            target_node_uuid=hazel.uuid,
            name=animal.name,
            fact=animal.summary,
            group_id=group,
            created_at=datetime.now(UTC),
            valid_at=datetime(year, 1, 1, tzinfo=UTC),
        )
        for year, animal in enumerate(animals, 2020)
    ]
    await add_nodes_and_edges_bulk(graphiti.driver, [], [], [hazel, *animals], facts, graphiti.embedder)


async def facts_by(method, graphiti, query):
    config = SearchConfig(edge_config=EdgeSearchConfig(search_methods=[method], sim_min_score=0.7))
    return [fact.name for fact in (await graphiti.search_(query, config, [GROUP])).edges]


async def main():
    graphiti = await connect("neo4j")
    for group in (GROUP, "elsewhere"):
        await add_notes(graphiti, group)

    assert await facts_by(EdgeSearchMethod.cosine_similarity, graphiti, "mammal") == ["Hedgehog", "Dormouse"]
    assert await facts_by(EdgeSearchMethod.bm25, graphiti, "under ivy") == ["Wren", "Hedgehog"]

    # Only the vectors find the mammals, and only the words find the wren.
    facts = await graphiti.search("mammal ivy", group_ids=[GROUP])
    assert sorted(fact.name for fact in facts) == ["Dormouse", "Hedgehog", "Wren"]
    recent = SearchFilters(valid_at=[[DateFilter(date=datetime(2020, 6, 1, tzinfo=UTC), comparison_operator=">")]])
    facts = await graphiti.search("mammal ivy", group_ids=[GROUP], search_filter=recent)
    assert sorted(fact.name for fact in facts) == ["Hedgehog", "Wren"]

    plants = SearchFilters(node_labels=["Plant"])
    found = await graphiti.search_("hazel wren", NODE_HYBRID_SEARCH_RRF, [GROUP], search_filter=plants)
    assert [node.name for node in found.nodes] == ["Hazel"]

    await graphiti.driver.execute_query("CALL hedgerow.branch.create('trial')")
    trial = await connect("neo4j@trial")
    await EntityNode.delete_by_group_id(trial.driver, GROUP)
    assert await facts_by(EdgeSearchMethod.bm25, trial, "ivy") == []
    assert await facts_by(EdgeSearchMethod.bm25, graphiti, "ivy") == ["Wren"]
    await trial.close()
    await graphiti.close()


asyncio.run(main())
