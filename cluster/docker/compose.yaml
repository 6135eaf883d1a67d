# A cluster of three containers on a network of their own. tests/deployment/compose starts it and runs a job.
name: eddyhpc

x-node: &node
  image: eddyhpc
  command: node
  init: true
  shm_size: 1gb
  volumes: [keys:/home/eddy/.ssh]
  healthcheck:
    test: [CMD, ssh, localhost, "true"]
    interval: 2s
    retries: 15

services:
  head:
    <<: *node
    build: ../..
    hostname: head
  worker1:
    <<: *node
    hostname: worker1
    depends_on: [head]
  worker2:
    <<: *node
    hostname: worker2
    depends_on: [head]

networks:
  default:
    internal: true

volumes:
  keys:
