// Usage: soak URL USER PASSWORD CLIENTS SECONDS
//
// Clients move money between accounts, and each keeps its last few notes. The first error or wrong answer ends the
// program. It prints a line once all clients are connected, and at the end what the server acknowledged, as JSON.
package main

import (
	"context"
	"encoding/json"
	"fmt"
	"log"
	"os"
	"strconv"
	"sync"
	"time"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

const (
	accounts       = 2000
	openingBalance = 100
	notesPerClient = 20
)

var background = context.Background()

type parameters = map[string]any

// What the graph must hold, going by the writes that were acknowledged.
type ledger struct {
	Operations map[string]int `json:"operations"`
	Balances   []int64        `json:"balances"`
	Visits     []int64        `json:"visits"`
	Notes      []int64        `json:"notes"`
}

func must[T any](value T, err error) T {
	if err != nil {
		log.Panic(err)
	}
	return value
}

func expect(actual, expected any) {
	if actual != expected {
		log.Panicf("got %v in place of %v", actual, expected)
	}
}

func openAccounts(session neo4j.SessionWithContext) {
	for _, statement := range []string{
		"CREATE CONSTRAINT FOR (a:Account) REQUIRE a.id IS UNIQUE",
		"CREATE CONSTRAINT FOR (n:Note) REQUIRE n.id IS UNIQUE",
		"UNWIND range(0, $accounts - 1) AS id CREATE (:Account {id: id, balance: $balance, visits: 0})",
	} {
		result := must(session.Run(background, statement, parameters{"accounts": accounts, "balance": openingBalance}))
		must(result.Consume(background))
	}
}

func ledgerOf(clients []*client) ledger {
	total := ledger{map[string]int{}, make([]int64, accounts), make([]int64, accounts), nil}
	for account := range total.Balances {
		total.Balances[account] = openingBalance
		for _, each := range clients {
			total.Balances[account] += each.paidIn[account]
			total.Visits[account] += each.visits[account]
		}
	}
	for _, each := range clients {
		total.Notes = append(total.Notes, each.notes...)
		for name, count := range each.done {
			total.Operations[name] += count
		}
	}
	return total
}

func together(clients []*client, work func(*client)) {
	var running sync.WaitGroup
	for _, each := range clients {
		running.Add(1)
		go func(each *client) {
			defer running.Done()
			work(each)
		}(each)
	}
	running.Wait()
}

func main() {
	clients := make([]*client, must(strconv.Atoi(os.Args[4])))
	duration := must(time.ParseDuration(os.Args[5] + "s"))
	for number := range clients {
		// A driver each, so that no two share a connection.
		driver := must(neo4j.NewDriverWithContext(os.Args[1], neo4j.BasicAuth(os.Args[2], os.Args[3], "")))
		defer driver.Close(background)
		clients[number] = newClient(int64(number), driver.NewSession(background, neo4j.SessionConfig{}))
	}
	openAccounts(clients[0].session)
	together(clients, func(each *client) {
		for len(each.notes) < notesPerClient {
			each.createNote(each.autoCommit)
			each.rememberNote()
		}
	})
	fmt.Println("connected")
	end := time.Now().Add(duration)
	together(clients, func(each *client) {
		for time.Now().Before(end) {
			each.step()
		}
	})
	fmt.Println(string(must(json.Marshal(ledgerOf(clients)))))
	// The connections stay open until the test has looked at them.
	os.Stdin.Read(make([]byte, 1))
}
