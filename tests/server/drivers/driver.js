// Usage: node driver.js URL PASSWORD
import assert from 'node:assert/strict';
import process from 'node:process';
import neo4j from 'neo4j-driver';

const [url, password] = process.argv.slice(2);
const driver = neo4j.driver(url, neo4j.auth.basic('neo4j', password));
const firstRow = async (query, parameters) => [...(await driver.executeQuery(query, parameters)).records[0].values()];

async function valuesGoBothWays() {
  const { int } = neo4j;
  const { Date, DateTime, Duration, LocalDateTime, LocalTime, Point, Time } = neo4j.types;
  const fields = (...numbers) => numbers.map((number) => int(number));
  const values = {
    null: null,
    true: true,
    '-9223372036854775808': int('-9223372036854775808'),
    1.5: 1.5,
    "'Zoë 🌳'": 'Zoë 🌳',
    "[1, {b: 'c'}]": [int(1), { b: 'c' }],
    "date('1969-12-31')": new Date(...fields(1969, 12, 31)),
    "localtime('23:59:59.000000007')": new LocalTime(...fields(23, 59, 59, 7)),
    "time('01:02:03-02:30')": new Time(...fields(1, 2, 3, 0, -9000)),
    "localdatetime('1901-02-03T04:05:06')": new LocalDateTime(...fields(1901, 2, 3, 4, 5, 6, 0)),
    "datetime('2024-02-29T12:00+05:45')": new DateTime(...fields(2024, 2, 29, 12, 0, 0, 0, 20700)),
    "datetime('2024-07-01T12:00[Europe/Oslo]')": new DateTime(...fields(2024, 7, 1, 12, 0, 0, 0, 7200), 'Europe/Oslo'),
    "duration('P14M-3DT1.5S')": new Duration(...fields(14, -3, 1, 500000000)),
    'point({x: 1, y: 2})': new Point(int(7203), 1, 2),
    'point({longitude: 10, latitude: 60, height: 3})': new Point(int(4979), 10, 60, 3),
  };
  for (const [literal, v] of Object.entries(values)) {
    assert.deepEqual(await firstRow(`RETURN ${literal}, $v, coalesce($v = ${literal}, $v IS NULL)`, { v }), [v, v, true]);
  }
  const bytes = Int8Array.of(0, -1);
  assert.deepEqual(await firstRow('RETURN $bytes', { bytes }), [bytes]);
  const [node, relationship, path] = await firstRow("CREATE p = (a:A {n: 'a'})<-[r:R]-() RETURN a, r, p");
  assert.deepEqual([node.labels, node.properties, relationship.type], [['A'], { n: 'a' }, 'R']);
  assert.deepEqual([path.start, path.segments[0].relationship], [node, relationship]);
}

async function aConflictIsRetried(session) {
  await driver.executeQuery('CREATE (:Counter {n: 0})');
  const attempts = [];
  await session.executeWrite(async (transaction) => {
    const { records } = await transaction.run('MATCH (c:Counter) SET c.n = c.n + 1 RETURN c.n');
    attempts.push(records[0].get(0).toNumber());
    if (attempts.length === 1) await driver.executeQuery('MATCH (c:Counter) SET c.n = c.n + 10');
  });
  assert.deepEqual(attempts, [1, 11]);
}

async function aLargeResultArrivesInOrder(session) {
  let count = 0;
  for await (const record of session.run('UNWIND range(1, 20000) AS i RETURN i')) {
    assert.equal(record.get('i').toNumber(), ++count);
  }
  assert.equal(count, 20000);
}

const session = driver.session();
await valuesGoBothWays();
await aConflictIsRetried(session);
await aLargeResultArrivesInOrder(session);
await session.close();
await driver.close();
