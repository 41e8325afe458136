# toneweb behind HTTPS, with PostgreSQL and Redis. See docs/deployment.md.
x-toneweb: &toneweb
  build: .
  init: true
  restart: unless-stopped
  volumes: [data:/data]
  environment:
    TONEWEB_URL: https://${DOMAIN:?Set DOMAIN in .env}
    TONEWEB_TRUSTED_PROXY: 172.29.0.2
    DATABASE_URL: postgres://toneweb:${POSTGRES_PASSWORD:?Set POSTGRES_PASSWORD in .env}@database/toneweb
    REDIS_URL: redis://broker:6379/0
  depends_on:
    database: {condition: service_healthy}
    broker: {condition: service_started}

services:
  web:
    <<: *toneweb
    command: [serve, --host, 0.0.0.0, --no-workers]
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as u; u.urlopen('http://127.0.0.1:8000/healthz')"]
      start_period: 1m
  worker:
    <<: *toneweb
    command: [worker]
  database:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: toneweb
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD}
    volumes: [database:/var/lib/postgresql/data]
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, toneweb]
      interval: 2s
      retries: 30
  broker:
    image: redis:7
    restart: unless-stopped
    command: [redis-server, --save, ""]
  proxy:
    image: caddy:2
    restart: unless-stopped
    command: [caddy, reverse-proxy, --from, "${DOMAIN}", --to, "web:8000"]
    ports: ["80:80", "443:443"]
    volumes: [certificates:/data]
    networks:
      default: {ipv4_address: 172.29.0.2}

# A fixed address for the proxy, so that only its forwarded headers are believed.
networks:
  default:
    ipam:
      config: [{subnet: 172.29.0.0/24, ip_range: 172.29.0.128/25, gateway: 172.29.0.1}]

volumes:
  data:
  database:
  certificates:
