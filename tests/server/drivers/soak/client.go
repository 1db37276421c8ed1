package main

import (
	"fmt"
	"math/rand"
	"strings"

	"github.com/neo4j/neo4j-go-driver/v5/neo4j"
)

// A client remembers the writes of its own that the server has acknowledged.
type client struct {
	session  neo4j.SessionWithContext
	random   *rand.Rand
	done     map[string]int
	paidIn   [accounts]int64
	visits   [accounts]int64
	notes    []int64
	nextNote int64
}

// A runner runs a statement and returns all its rows.
type runner func(statement string, values parameters) []*neo4j.Record

var operations = []struct {
	name    string
	percent int
	run     func(*client)
}{
	{"read own note", 25, (*client).readOwnNote},
	{"read neighbours", 15, (*client).readNeighbours},
	{"read by a new statement", 2, (*client).readByNewStatement},
	{"audit", 2, (*client).audit},
	{"stream", 1, (*client).stream},
	{"roll back", 5, (*client).rollBack},
	{"visit", 15, (*client).visit},
	{"transfer", 15, (*client).transfer},
	{"replace note", 20, (*client).replaceNote},
}

func newClient(number int64, session neo4j.SessionWithContext) *client {
	return &client{session: session, random: rand.New(rand.NewSource(number)), done: map[string]int{}, nextNote: number << 32}
}

func (c *client) step() {
	roll := c.random.Intn(100)
	for _, operation := range operations {
		if roll -= operation.percent; roll < 0 {
			operation.run(c)
			c.done[operation.name]++
			return
		}
	}
}

func (c *client) anyAccount() int { return c.random.Intn(accounts) }

func (c *client) autoCommit(statement string, values parameters) []*neo4j.Record {
	return must(must(c.session.Run(background, statement, values)).Collect(background))
}

func runnerOf(transaction neo4j.ManagedTransaction) runner {
	return func(statement string, values parameters) []*neo4j.Record {
		return must(must(transaction.Run(background, statement, values)).Collect(background))
	}
}

// The driver retries the work if its commit loses a conflict. Any other failure is fatal.
func managed(work func(runner)) neo4j.ManagedTransactionWork {
	return func(transaction neo4j.ManagedTransaction) (any, error) {
		work(runnerOf(transaction))
		return nil, nil
	}
}

func only(rows []*neo4j.Record) any {
	expect(len(rows), 1)
	return rows[0].Values[0]
}

func textOf(note int64) string { return strings.Repeat(fmt.Sprint(note, " "), 5) }

func (c *client) readOwnNote() {
	note := c.notes[c.random.Intn(len(c.notes))]
	expect(only(c.autoCommit("MATCH (n:Note {id: $id})-[:ON]->(:Account) RETURN n.text", parameters{"id": note})), textOf(note))
}

func (c *client) readNeighbours() {
	const statement = "MATCH (:Account {id: $id})<-[:ON]-(n:Note) RETURN n ORDER BY n.id LIMIT 10"
	for _, row := range c.autoCommit(statement, parameters{"id": c.anyAccount()}) {
		note := row.Values[0].(neo4j.Node).Props
		expect(note["text"], textOf(note["id"].(int64)))
	}
}

// As from an application that writes its values into the text, and so fills the cache of plans.
func (c *client) readByNewStatement() {
	account, number := c.anyAccount(), c.random.Int63n(1<<40)
	statement := fmt.Sprintf("MATCH (a:Account {id: %d}) RETURN a.id + %d", account, number)
	expect(only(c.autoCommit(statement, nil)), int64(account)+number)
}

func (c *client) audit() {
	must(c.session.ExecuteRead(background, managed(func(run runner) {
		expect(only(run("MATCH (a:Account) RETURN sum(a.balance)", nil)), int64(accounts*openingBalance))
		notes := only(run("MATCH (n:Note) RETURN count(n)", nil))
		expect(only(run("MATCH (:Note)-[r:ON]->(:Account) RETURN count(r)", nil)), notes)
	})))
}

// It has more rows than the driver pulls at once.
func (c *client) stream() {
	var sum int64
	for _, row := range c.autoCommit("MATCH (a:Account) RETURN a.balance", nil) {
		sum += row.Values[0].(int64)
	}
	expect(sum, int64(accounts*openingBalance))
}

const pay = "MATCH (a:Account {id: $id}) SET a.balance = a.balance + $amount RETURN a.id"

func (c *client) rollBack() {
	transaction := must(c.session.BeginTransaction(background))
	account := c.anyAccount()
	expect(only(runnerOf(transaction)(pay, parameters{"id": account, "amount": 1})), int64(account))
	expect(transaction.Rollback(background), nil)
}

func (c *client) visit() {
	account := c.anyAccount()
	c.autoCommit("MATCH (a:Account {id: $id}) SET a.visits = a.visits + 1", parameters{"id": account})
	c.visits[account]++
}

func (c *client) transfer() {
	from, to, amount := c.anyAccount(), c.anyAccount(), 1+c.random.Int63n(20)
	must(c.session.ExecuteWrite(background, managed(func(run runner) {
		run(pay, parameters{"id": from, "amount": -amount})
		run(pay, parameters{"id": to, "amount": amount})
	})))
	c.paidIn[from] -= amount
	c.paidIn[to] += amount
}

func (c *client) createNote(run runner) {
	const statement = "MATCH (a:Account {id: $account}) CREATE (:Note {id: $id, text: $text})-[:ON]->(a)"
	run(statement, parameters{"account": c.anyAccount(), "id": c.nextNote, "text": textOf(c.nextNote)})
}

func (c *client) rememberNote() {
	c.notes = append(c.notes, c.nextNote)
	c.nextNote++
}

func (c *client) replaceNote() {
	replace := func(run runner) {
		c.createNote(run)
		expect(only(run("MATCH (n:Note {id: $id}) DETACH DELETE n RETURN count(*)", parameters{"id": c.notes[0]})), int64(1))
	}
	if c.random.Intn(2) == 0 {
		replace(c.autoCommit)
	} else {
		must(c.session.ExecuteWrite(background, managed(replace)))
	}
	c.notes = c.notes[1:]
	c.rememberNote()
}
