// Uses Hedgerow as another project would. It reads species.csv and eats.csv, and prints what it finds.
#include <hedgerow/hedgerow.h>

#include <iostream>

namespace {

void ImportAndQuery(hedgerow::Database& database) {
  const hedgerow::ImportSummary summary =
      database.Import({.nodes = {{{"Species"}, {"species.csv"}}}, .relationships = {{"EATS", {"eats.csv"}}}});
  std::cout << "imported " << summary.nodes_created << ' ' << summary.relationships_created << '\n';

  const hedgerow::Result result = database.Execute(
      "MATCH (a)-[e:EATS]->(:Species {name: $name}) RETURN a.name AS eater, [e.part]", {{"name", "Hazel"}});
  for (const hedgerow::Result::Row row : result)
    std::cout << row[0].AsString() << ' ' << row[1] << ' ' << hedgerow::KindName(row[1].Kind()) << '\n';
  std::cout << result.At(0, "eater") << '\n';
}

void AddOwl(hedgerow::Database& database) {
  hedgerow::Transaction transaction = database.Begin();
  const hedgerow::NodeId prey = transaction.FindNodes("Species", "name", "Dormouse").at(0);
  transaction.CreateRelationship(transaction.CreateNode({"Species"}, {{"name", "Tawny owl"}}), "EATS", prey);
  transaction.ForEachNeighbour(prey, hedgerow::Direction::kIncoming, "EATS", [&](hedgerow::Neighbour eater) {
    std::cout << transaction.GetProperty(eater.node, "name").AsString() << '\n';
  });
  transaction.Commit();
}

template <class Action>
void ShowError(const Action& action) {
  try {
    action();
  } catch (const hedgerow::Error& error) {
    std::cout << error.Status() << '\n';
  }
}

}  // namespace

int main() {
  hedgerow::Database database = hedgerow::Database::Open("graph");
  ImportAndQuery(database);
  AddOwl(database);
  ShowError([&] { database.Execute("RETURN nothing"); });
  ShowError([] { std::cout << hedgerow::Value("text").AsInteger(); });
}
