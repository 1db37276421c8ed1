<?xml version="1.0" encoding="UTF-8"?>
<!-- Names the Java driver that the server is tested with. -->
<project xmlns="http://maven.apache.org/POM/4.0.0">
  <modelVersion>4.0.0</modelVersion>
  <groupId>hedgerow</groupId>
  <artifactId>driver-test</artifactId>
  <version>1</version>
  <packaging>pom</packaging>
  <dependencies>
    <dependency>
      <groupId>org.neo4j.driver</groupId>
      <artifactId>neo4j-java-driver</artifactId>
      <version>5.28.9</version>
    </dependency>
  </dependencies>
</project>
