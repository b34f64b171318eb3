FROM node:24-slim AS build
WORKDIR /app
COPY package.json package-lock.json ./
RUN npm ci --ignore-scripts --no-audit --no-fund
COPY . .
RUN npm run build
# The optional packages are the embedded PostgreSQL, which a container has no use for.
RUN npm ci --omit=dev --omit=optional --ignore-scripts --no-audit --no-fund

FROM node:24-slim
WORKDIR /app
COPY --from=build /app/node_modules node_modules
COPY --from=build /app/package.json /app/schema.graphql /app/project.yaml /app/LICENSE ./
COPY --from=build /app/dist dist
USER node
ENV NODE_ENV=production
ENV PLAZA_HOST=0.0.0.0
ENV PLAZA_PORT=4000
ENV PLAZA_MONITOR_PORT=9464
EXPOSE 4000 9464
# Not /ready: that fails all through a backfill, and some orchestrators replace a container that is unhealthy.
HEALTHCHECK --interval=10s --timeout=5s --start-period=30s \
  CMD ["node", "-e", "fetch(`http://127.0.0.1:${process.env.PLAZA_MONITOR_PORT}/health`).then(({ ok }) => process.exit(ok ? 0 : 1), () => process.exit(1))"]
ENTRYPOINT ["node", "dist/src/cli/main.js"]
CMD ["--help"]
