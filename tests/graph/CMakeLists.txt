hedgerow_test(graph hedgerow_graph)
