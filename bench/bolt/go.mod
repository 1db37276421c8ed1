module bolt

go 1.19

require github.com/neo4j/neo4j-go-driver/v5 v5.28.4
