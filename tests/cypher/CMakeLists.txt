hedgerow_test(cypher hedgerow_cypher)
