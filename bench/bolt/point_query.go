package main

import (
	"strings"
	"sync/atomic"
	"time"
)

// The runs and their parameters are those of measure.h.
const checksumRuns = 200

type pointQuery struct {
	cypher  string
	persons int64
}

type throughput struct {
	Queries int64   `json:"queries"`
	Seconds float64 `json:"seconds"`
}

func (q pointQuery) run(opened connection, run int64) (int64, error) {
	parameters := map[string]any{"a": (7919*run + 13) % q.persons}
	if strings.Contains(q.cypher, "$b") {
		parameters["b"] = (104729*run + 71) % q.persons
	}
	return opened.sum(q.cypher, parameters)
}

func (q pointQuery) checksum(connect connector) (int64, error) {
	opened, err := connect()
	if err != nil {
		return 0, err
	}
	defer opened.close()
	var checksum int64
	for run := int64(0); run < checksumRuns; run++ {
		sum, err := q.run(opened, run)
		if err != nil {
			return 0, err
		}
		checksum += sum
	}
	return checksum, nil
}

// The clock starts once every connection has had an answer, and stops when the last query has.
func (q pointQuery) measure(connect connector, count int, duration time.Duration, firstRun int64) (throughput, error) {
	connections := make([]connection, count)
	for i := range connections {
		opened, err := connect()
		if err != nil {
			return throughput{}, err
		}
		defer opened.close()
		if _, err = q.run(opened, 0); err != nil {
			return throughput{}, err
		}
		connections[i] = opened
	}

	var started atomic.Int64
	ended := make(chan error)
	start := time.Now()
	for _, opened := range connections {
		go func(opened connection) {
			var err error
			for err == nil && time.Since(start) < duration {
				_, err = q.run(opened, firstRun+started.Add(1))
			}
			ended <- err
		}(opened)
	}
	var failure error
	for range connections {
		if err := <-ended; err != nil {
			failure = err
		}
	}
	return throughput{started.Load(), time.Since(start).Seconds()}, failure
}
