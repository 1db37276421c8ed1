package main

import (
	"context"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

// A session of Neo4j's own driver, with its default settings.
type driverConnection struct {
	driver  neo4j.DriverWithContext
	session neo4j.SessionWithContext
}

var background = context.Background()

func dialDriver(address, password string) (connection, error) {
	driver, err := neo4j.NewDriverWithContext("bolt://"+address, neo4j.BasicAuth(user, password, ""))
	if err != nil {
		return nil, err
	}
	return driverConnection{driver, driver.NewSession(background, neo4j.SessionConfig{DatabaseName: database})}, nil
}

func (c driverConnection) sum(cypher string, parameters map[string]any) (int64, error) {
	result, err := c.session.Run(background, cypher, parameters)
	if err != nil {
		return 0, err
	}
	var sum int64
	for result.Next(background) {
		for _, cell := range result.Record().Values {
			if integer, ok := cell.(int64); ok {
				sum += integer
			}
		}
	}
	return sum, result.Err()
}

func (c driverConnection) close() {
	c.session.Close(background)
	c.driver.Close(background)
}
