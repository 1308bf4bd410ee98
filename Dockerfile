# Any Debian image with Node 20.19 or later, and npm.
ARG BASE=docker.io/library/node:22-bookworm-slim

FROM ${BASE} AS build
# better-sqlite3 compiles itself where it cannot download a binary.
RUN apt-get update && apt-get install -y --no-install-recommends g++ make python3
WORKDIR /src
COPY package.json package-lock.json .npmrc ./
RUN npm ci --include=dev --ignore-scripts

# Installing over the lock file keeps every indirect dependency at its tested version too.
WORKDIR /kit
RUN cp /src/package.json /src/package-lock.json /src/.npmrc . \
 && npm pkg delete scripts devDependencies peerDependencies peerDependenciesMeta \
 && npm install --save-exact better-sqlite3@12.11.1 ldapts@8.2.0 mysql2@3.27.0 oidc-provider@9.13.3 pg@8.23.1 \
 && cd node_modules/better-sqlite3 \
 && rm -rf deps build/Release/obj build/Release/obj.target build/Release/*.a \
 && node -e "new (require('./'))(':memory:')"

WORKDIR /src
COPY . .
RUN npm pack && tar -xzf matrix-identity-kit-*.tgz -C /kit --strip-components=1

FROM ${BASE}
COPY --from=build /kit /opt/matrix-identity-kit
# The link in /node_modules lets a store of your own import the kit, wherever it is mounted.
RUN ln -s /opt/matrix-identity-kit/dist/adapters/cli/main.js /usr/local/bin/matrix-identity-kit \
 && mkdir /node_modules && ln -s /opt/matrix-identity-kit /node_modules/ \
 && install -d -o 1000 -g 1000 /data

# The state lies beside the config by default, so a config in this folder has its state on the volume.
WORKDIR /data
VOLUME /data
# A number, since Kubernetes cannot tell from a name that the user is not root.
USER 1000:1000
ENV NODE_ENV=production
EXPOSE 8090

# It calls the container's own name, since a kit that listens only on 127.0.0.1 would pass there, and serve nobody.
HEALTHCHECK --interval=10s --timeout=5s --start-period=60s CMD ["node", "-e", "\
const url = process.env.KIT_HEALTH_URL || `http://${os.hostname()}:8090/status`; \
const fail = (why) => { console.error(`${url}: ${why}. Set server.hostname to 0.0.0.0, or set KIT_HEALTH_URL.`); process.exit(1); }; \
http.get(url, { signal: AbortSignal.timeout(4000) }, ({ statusCode }) => statusCode === 200 ? process.exit(0) : fail(statusCode)) \
.on('error', (error) => fail(error.code));"]

ENTRYPOINT ["matrix-identity-kit"]
CMD ["serve"]
