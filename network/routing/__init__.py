"""From a network to travel times: the graph, stops, searches and legs."""
