import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetTime;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.neo4j.driver.AuthTokens;
import org.neo4j.driver.Driver;
import org.neo4j.driver.GraphDatabase;
import org.neo4j.driver.Record;
import org.neo4j.driver.Result;
import org.neo4j.driver.Session;
import org.neo4j.driver.Value;
import org.neo4j.driver.Values;
import org.neo4j.driver.types.Node;
import org.neo4j.driver.types.Path;

/** Arguments: a URL, and the password. */
public final class DriverCheck {
  private DriverCheck() {}

  private static void expect(Object actual, Object expected) {
    if (!expected.equals(actual)) {
      throw new AssertionError("got " + actual + " in place of " + expected);
    }
  }

  private static void valuesGoBothWays(Session session) {
    Map<String, Object> values = new HashMap<>();
    values.put("null", null);
    values.put("true", true);
    values.put("-9223372036854775808", Long.MIN_VALUE);
    values.put("1.5", 1.5);
    values.put("'Zo\u00eb \ud83c\udf33'", "Zo\u00eb \ud83c\udf33");
    values.put("[1, {b: 'c'}]", List.of(1, Map.of("b", "c")));
    values.put("$v", new byte[] {0, -1});
    values.put("date('1969-12-31')", LocalDate.parse("1969-12-31"));
    values.put("localtime('23:59:59.000000007')", LocalTime.parse("23:59:59.000000007"));
    values.put("time('01:02:03-02:30')", OffsetTime.parse("01:02:03-02:30"));
    values.put("localdatetime('1901-02-03T04:05')", LocalDateTime.parse("1901-02-03T04:05"));
    for (String time : List.of("2024-02-29T12:00+05:45", "2024-07-01T12:00+02:00[Europe/Oslo]")) {
      values.put("datetime('" + time + "')", ZonedDateTime.parse(time));
    }
    values.put("duration('P14M-3DT1.5S')", Values.isoDuration(14, -3, 1, 500_000_000));
    values.put("point({x: 1, y: 2})", Values.point(7203, 1, 2));
    values.put("point({longitude: 10, latitude: 60, height: 3})", Values.point(4979, 10, 60, 3));
    values.forEach((literal, each) -> {
      Value value = Values.value(each);
      String query = "RETURN %s AS a, $v AS b, coalesce($v = %<s, $v IS NULL)".formatted(literal);
      expect(session.run(query, Map.of("v", value)).single().values(), List.of(value, value, Values.value(true)));
    });
    Record row = session.run("CREATE p = (a:A {n: 'a'})<-[r:R]-() RETURN a, r, p").single();
    Node node = row.get("a").asNode();
    Path path = row.get("p").asPath();
    expect(List.of(node.labels(), node.asMap(), path.start()), List.of(List.of("A"), Map.of("n", "a"), node));
    expect(path.relationships().iterator().next().endNodeElementId(), node.elementId());
    expect(row.get("r").asRelationship().type(), "R");
  }

  private static void aConflictIsRetried(Driver driver, Session session) {
    session.run("CREATE (:Counter {n: 0})").consume();
    List<Integer> attempts = new ArrayList<>();
    session.executeWriteWithoutResult(transaction -> {
      attempts.add(transaction.run("MATCH (c:Counter) SET c.n = c.n + 1 RETURN c.n").single().get(0).asInt());
      if (attempts.size() == 1) {
        driver.executableQuery("MATCH (c:Counter) SET c.n = c.n + 10").execute();
      }
    });
    expect(attempts, List.of(1, 11));
  }

  private static void aLargeResultArrivesInOrder(Session session) {
    int count = 0;
    for (Result result = session.run("UNWIND range(1, 20000) AS i RETURN i"); result.hasNext(); ) {
      expect(result.next().get(0).asInt(), ++count);
    }
    expect(count, 20000);
  }

  public static void main(String[] arguments) {
    try (Driver driver = GraphDatabase.driver(arguments[0], AuthTokens.basic("neo4j", arguments[1]));
        Session session = driver.session()) {
      valuesGoBothWays(session);
      aConflictIsRetried(driver, session);
      aLargeResultArrivesInOrder(session);
    }
  }
}
