# Build from the top of the repository: docker build -f docker/Dockerfile -t mislab .
FROM maven:3.9-eclipse-temurin-17 AS build
WORKDIR /source
COPY . .
RUN mvn -B -q -Dquick -Dmaven.test.skip package

FROM eclipse-temurin:17-jre-jammy
RUN useradd --uid 10001 --user-group --create-home mislab \
    && install -d -o mislab -g mislab /data
COPY --from=build /source/target/mislab.jar /opt/mislab/mislab.jar
USER 10001:10001
WORKDIR /data
# In this form Java gets the SIGTERM of "docker stop", and stops the stage before it exits.
ENTRYPOINT ["java", "-XX:MaxRAMPercentage=70", "-jar", "/opt/mislab/mislab.jar"]
CMD ["--help"]
