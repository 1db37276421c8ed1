import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.neo4j.dbms.api.DatabaseManagementService;
import org.neo4j.dbms.api.DatabaseManagementServiceBuilder;

/**
 * Serves a Neo4j database over Bolt on loopback, without authentication, until standard input ends.
 *
 * <p>Arguments: the database's folder, and the port. LOAD CSV reads below the folder's "import".
 */
public final class ReferenceServer {
  private ReferenceServer() {}

  public static void main(String[] arguments) throws Exception {
    Path home = Path.of(arguments[0]).toAbsolutePath();
    Path settings = home.resolve("neo4j.conf");
    Files.createDirectories(home.resolve("import"));
    Files.write(settings, List.of(
        "server.bolt.enabled=true",
        "server.bolt.listen_address=127.0.0.1:" + Integer.parseInt(arguments[1]),
        "server.directories.import=import",
        "server.memory.pagecache.size=256m",
        "dbms.security.auth_enabled=false",
        "dbms.usage_report.enabled=false",
        "db.tx_log.preallocate=false"));
    DatabaseManagementService service =
        new DatabaseManagementServiceBuilder(home).loadPropertiesFromFile(settings).build();
    System.out.println("ready");
    System.in.transferTo(OutputStream.nullOutputStream());
    service.shutdown();
  }
}
