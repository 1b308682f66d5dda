// One R3Network per name. It is the only constraint, because other data may share the other labels.
CREATE CONSTRAINT r3graph_network IF NOT EXISTS FOR (n:R3Network) REQUIRE n.name IS UNIQUE
