package main

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"fmt"
	"io"
	"math"
	"net"
)

const (
	tagHello   = 0x01
	tagGoodbye = 0x02
	tagRun     = 0x10
	tagPull    = 0x3F
	tagLogOn   = 0x6A
	tagSuccess = 0x70
	tagRecord  = 0x71
)

var (
	magic    = []byte{0x60, 0x60, 0xB0, 0x17}
	version  = []byte{0, 0, 4, 5}
	runExtra = map[string]any{"db": database}
	pullAll  = map[string]any{"n": int64(-1)}
)

// The least that a client of Bolt 5.4 can do: RUN and PULL in one write, with no pool, bookmarks or summaries.
type bareConnection struct {
	socket  net.Conn
	input   *bufio.Reader
	output  []byte
	message bytes.Buffer
}

func dialBare(address, password string) (connection, error) {
	socket, err := net.Dial("tcp", address)
	if err != nil {
		return nil, err
	}
	c := &bareConnection{socket: socket, input: bufio.NewReader(socket)}
	if err = c.logOn(password); err != nil {
		socket.Close()
		return nil, err
	}
	return c, nil
}

func (c *bareConnection) logOn(password string) error {
	c.output = bytes.Join([][]byte{magic, version, make([]byte, 3*len(version))}, nil)
	if err := c.flush(); err != nil {
		return err
	}
	chosen := make([]byte, len(version))
	if _, err := io.ReadFull(c.input, chosen); err != nil {
		return err
	}
	if !bytes.Equal(chosen, version) {
		return fmt.Errorf("the server chose the version %v", chosen)
	}
	const agent = "bench_bolt/1"
	c.queue(tagHello, map[string]any{"user_agent": agent, "bolt_agent": map[string]any{"product": agent}})
	c.queue(tagLogOn, map[string]any{"scheme": "basic", "principal": user, "credentials": password})
	_, err := c.exchange(2)
	return err
}

func (c *bareConnection) sum(cypher string, parameters map[string]any) (int64, error) {
	c.queue(tagRun, cypher, parameters, runExtra)
	c.queue(tagPull, pullAll)
	return c.exchange(2)
}

func (c *bareConnection) close() {
	c.queue(tagGoodbye)
	c.flush()
	c.socket.Close()
}

// queue adds a message as one chunk.
func (c *bareConnection) queue(tag byte, fields ...any) {
	start := len(c.output)
	c.output = append(c.output, 0, 0, markerStructure+byte(len(fields)), tag)
	for _, field := range fields {
		c.output = pack(c.output, field)
	}
	size := len(c.output) - start - 2
	if size > math.MaxUint16 {
		panic("the message does not fit in a chunk")
	}
	binary.BigEndian.PutUint16(c.output[start:], uint16(size))
	c.output = append(c.output, 0, 0)
}

func (c *bareConnection) flush() error {
	_, err := c.socket.Write(c.output)
	c.output = c.output[:0]
	return err
}

// exchange sends the queued requests, awaits their replies, and sums the integers in the records among them.
func (c *bareConnection) exchange(requests int) (int64, error) {
	if err := c.flush(); err != nil {
		return 0, err
	}
	var sum int64
	for requests > 0 {
		message, err := c.receive()
		if err != nil {
			return 0, err
		}
		switch message[1] {
		case tagSuccess:
			requests--
		case tagRecord:
			ofRow, err := sumOfList(message[2:])
			if err != nil {
				return 0, err
			}
			sum += ofRow
		default:
			return 0, fmt.Errorf("the server answered %q", message)
		}
	}
	return sum, nil
}

// receive returns a message, which is valid until the next call.
func (c *bareConnection) receive() ([]byte, error) {
	c.message.Reset()
	for {
		header, err := c.input.Peek(2)
		if err != nil {
			return nil, err
		}
		size := int64(binary.BigEndian.Uint16(header))
		c.input.Discard(2)
		// An empty chunk ends a message, or between messages keeps the connection alive.
		if size == 0 && c.message.Len() >= 2 {
			return c.message.Bytes(), nil
		}
		if _, err = io.CopyN(&c.message, c.input, size); err != nil {
			return nil, err
		}
	}
}
