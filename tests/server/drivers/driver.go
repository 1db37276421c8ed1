// Usage: driver URL PASSWORD
package main

import (
	"context"
	"fmt"
	"log"
	"math"
	"os"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

var background = context.Background()

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

func expect(actual, expected any) {
	if fmt.Sprint(actual) != fmt.Sprint(expected) {
		log.Panicf("got %v in place of %v", actual, expected)
	}
}

func run(driver neo4j.DriverWithContext, query string, v any) []*neo4j.Record {
	return must(neo4j.ExecuteQuery(background, driver, query, map[string]any{"v": v}, neo4j.EagerResultTransformer)).Records
}

func valuesGoBothWays(driver neo4j.DriverWithContext) {
	at := func(zone *time.Location) time.Time { return time.Date(2024, 7, 1, 12, 0, 0, 7, zone) }
	values := map[string]any{
		"null":                             nil,
		"true":                             true,
		"-9223372036854775808":             int64(math.MinInt64),
		"1.5":                              1.5,
		"'Zoë 🌳'":                          "Zoë 🌳",
		"[1, {b: 'c'}]":                    []any{1, map[string]any{"b": "c"}},
		"$v":                               []byte{0, 255},
		"date('2024-07-01')":               neo4j.DateOf(at(time.UTC)),
		"localtime('12:00:00.000000007')":  neo4j.LocalTimeOf(at(time.UTC)),
		"time('12:00:00.000000007-02:30')": neo4j.OffsetTimeOf(at(time.FixedZone("Offset", -9000))),
		"localdatetime('2024-07-01T12:00:00.000000007')":         neo4j.LocalDateTimeOf(at(time.UTC)),
		"datetime('2024-07-01T12:00:00.000000007+05:45')":        at(time.FixedZone("Offset", 20700)),
		"datetime('2024-07-01T12:00:00.000000007[Europe/Oslo]')": at(must(time.LoadLocation("Europe/Oslo"))),
		"duration('P14M-3DT1.5S')":                               neo4j.DurationOf(14, -3, 1, 500000000),
		"point({x: 1, y: 2})":                                    neo4j.Point2D{X: 1, Y: 2, SpatialRefId: 7203},
		"point({x: 1, y: 2, z: 3})":                              neo4j.Point3D{X: 1, Y: 2, Z: 3, SpatialRefId: 9157},
	}
	for literal, value := range values {
		query := fmt.Sprintf("RETURN %s AS a, $v AS b, coalesce($v = %[1]s, $v IS NULL)", literal)
		expect(run(driver, query, value)[0].Values, []any{value, value, true})
	}
	row := run(driver, "CREATE p = (a:A {n: 'a'})<-[r:R]-() RETURN a, r, p", nil)[0].Values
	node, relationship, path := row[0].(neo4j.Node), row[1].(neo4j.Relationship), row[2].(neo4j.Path)
	expect([]any{node.Labels, node.Props, relationship.Type}, "[[A] map[n:a] R]")
	expect([]any{path.Nodes[0], path.Relationships[0]}, []any{node, relationship})
}

func aConflictIsRetried(driver neo4j.DriverWithContext, session neo4j.SessionWithContext) {
	run(driver, "CREATE (:Counter {n: 0})", nil)
	var attempts []any
	must(session.ExecuteWrite(background, func(transaction neo4j.ManagedTransaction) (any, error) {
		result := must(transaction.Run(background, "MATCH (c:Counter) SET c.n = c.n + 1 RETURN c.n", nil))
		attempts = append(attempts, must(result.Single(background)).Values[0])
		if len(attempts) == 1 {
			run(driver, "MATCH (c:Counter) SET c.n = c.n + 10", nil)
		}
		return nil, nil
	}))
	expect(attempts, []int{1, 11})
}

func aLargeResultArrivesInOrder(session neo4j.SessionWithContext) {
	count := 0
	for result := must(session.Run(background, "UNWIND range(1, 20000) AS i RETURN i", nil)); result.Next(background); {
		count++
		expect(result.Record().Values[0], count)
	}
	expect(count, 20000)
}

func main() {
	driver := must(neo4j.NewDriverWithContext(os.Args[1], neo4j.BasicAuth("neo4j", os.Args[2], "")))
	defer driver.Close(background)
	session := driver.NewSession(background, neo4j.SessionConfig{})
	defer session.Close(background)
	valuesGoBothWays(driver)
	aConflictIsRetried(driver, session)
	aLargeResultArrivesInOrder(session)
}
