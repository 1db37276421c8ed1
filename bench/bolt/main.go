// The Bolt client of the server benchmark. It prints what it found as one line of JSON.
package main

import (
	"encoding/json"
	"flag"
	"fmt"
	"log"
	"os"
	"time"
)

const (
	user     = "neo4j"
	database = "neo4j"
	usage    = `usage: HEDGEROW_PASSWORD=... bench_bolt [OPTIONS] MODE ADDRESS CYPHER

  run       Runs the statement once.
  await     Prints an empty line, and tries the statement until a server answers it.
  checksum  Runs a point query as often as the read benchmark does, and sums the integers in its results.
  measure   Runs a point query on each connection, one run after another, for a time.
`
)

// A connection runs one auto-commit statement at a time.
type connection interface {
	// sum returns the sum of every integer in the result.
	sum(cypher string, parameters map[string]any) (int64, error)
	close()
}

type connector func() (connection, error)

func runOnce(connect connector, cypher string) (int64, error) {
	opened, err := connect()
	if err != nil {
		return 0, err
	}
	defer opened.close()
	return opened.sum(cypher, nil)
}

// The pauses grow with the wait, so that trying takes no processor time from a slow start.
func await(connect connector, cypher string) (int64, error) {
	const patience = 5 * time.Minute
	fmt.Println()
	for start := time.Now(); ; time.Sleep(time.Millisecond/2 + time.Since(start)/200) {
		if sum, err := runOnce(connect, cypher); err == nil || time.Since(start) > patience {
			return sum, err
		}
	}
}

func main() {
	log.SetFlags(0)
	client := flag.String("client", "driver", `"driver" for Neo4j's own, or "bare"`)
	persons := flag.Int64("persons", 1, "how many the graph has")
	connections := flag.Int("connections", 1, "how many to measure with")
	duration := flag.Duration("time", time.Second, "how long to measure")
	firstRun := flag.Int64("first-run", 0, "the run whose parameters a measurement starts with")
	flag.Usage = func() {
		fmt.Fprint(os.Stderr, usage, "\n")
		flag.PrintDefaults()
		os.Exit(2)
	}
	flag.Parse()
	dial := map[string]func(address, password string) (connection, error){"driver": dialDriver, "bare": dialBare}[*client]
	if flag.NArg() != 3 || dial == nil || *persons < 1 || *connections < 1 {
		flag.Usage()
	}
	connect := func() (connection, error) { return dial(flag.Arg(1), os.Getenv("HEDGEROW_PASSWORD")) }
	query := pointQuery{flag.Arg(2), *persons}

	var found any
	var err error
	switch flag.Arg(0) {
	case "run":
		found, err = runOnce(connect, query.cypher)
	case "await":
		found, err = await(connect, query.cypher)
	case "checksum":
		found, err = query.checksum(connect)
	case "measure":
		found, err = query.measure(connect, *connections, *duration, *firstRun)
	default:
		flag.Usage()
	}
	if err == nil {
		err = json.NewEncoder(os.Stdout).Encode(found)
	}
	if err != nil {
		log.Fatal(err)
	}
}
