#!/usr/bin/env bash
# Imports the food web of a British hedgerow into build/demo, and queries it. The web is a simplified illustration.
set -euo pipefail

if [[ $# -ne 1 ]]; then
  echo "usage: $0 PATH-TO-HEDGEROW" >&2
  exit 2
fi
hedgerow=$(realpath "$(command -v "$1")")
cd "$(dirname "$0")/.."
data=examples/food-web
database=build/demo

ask() {
  printf '\n// %s\n%s\n\n' "$1" "$2"
  "$hedgerow" query "$database" "$2"
}

rm -rf "$database"
"$hedgerow" import "$database" \
  --nodes Plant=$data/plants.csv --nodes Animal=$data/animals.csv --nodes Habitat=$data/habitats.csv \
  --relationships EATS=$data/eats.csv --relationships POLLINATES=$data/pollinates.csv \
  --relationships LIVES_IN=$data/lives_in.csv

ask "Who eats the hazel, and which part?" \
  "MATCH (a:Animal)-[e:EATS]->(:Plant {name: 'Hazel'})
RETURN a.name AS animal, e.part AS part ORDER BY animal"

ask "Which plants feed the most animals, directly or through others?" \
  "MATCH (a:Animal)-[:EATS*]->(p:Plant)
RETURN p.name AS plant, count(DISTINCT a) AS animals ORDER BY animals DESC, plant LIMIT 5"

ask "What is the longest food chain?" \
  "MATCH chain = (:Plant)<-[:EATS*]-(:Animal)
WITH [species IN nodes(chain) | species.name] AS names
RETURN names ORDER BY size(names) DESC, names LIMIT 1"

ask "Who shares a meal with its own prey?" \
  "MATCH (hunter)-[:EATS]->(prey)-[:EATS]->(meal)<-[:EATS]-(hunter)
RETURN hunter.name AS hunter, prey.name AS prey, meal.name AS meal ORDER BY hunter, prey, meal LIMIT 5"

ask "Who is eaten by nobody, and hunts by night?" \
  "MATCH (a:Animal {nocturnal: true})-[:LIVES_IN]->(h:Habitat)
WHERE NOT EXISTS { ()-[:EATS]->(a) }
RETURN a.name AS animal, a.latin AS latin, h.name AS habitat ORDER BY animal"

ask "What ties the sparrowhawk to the ivy bee?" \
  "MATCH path = shortestPath((:Animal {name: 'Sparrowhawk'})-[:EATS|POLLINATES*]-(:Animal {name: 'Ivy bee'}))
RETURN [species IN nodes(path) | species.name] AS chain"

printf '\n// Try a change on a branch, look at the diff, and merge it.\n\n'
"$hedgerow" branch create "$database" survey
"$hedgerow" query "$database" --at survey "MATCH (hazel:Plant {name: 'Hazel'}) SET hazel.coppiced = true
CREATE (:Animal {id: 'nuthatch', name: 'Nuthatch'})-[:EATS {part: 'nuts'}]->(hazel)"
"$hedgerow" diff "$database" main survey
"$hedgerow" merge "$database" survey

printf '\nAsk your own questions with: %s shell %s\n' "$(realpath --relative-base=. "$hedgerow")" "$database"
