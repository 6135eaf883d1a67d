FROM debian:12-slim

# The SDK's own image is of another Linux, so only .NET is taken from it.
COPY --from=mcr.microsoft.com/dotnet/sdk:10.0 /usr/share/dotnet /usr/share/dotnet

WORKDIR /opt/eddyhpc
COPY . .
RUN cluster/docker/install

USER eddy
WORKDIR /home/eddy
ENTRYPOINT ["/opt/eddyhpc/cluster/docker/start"]
