import { readFileSync } from 'node:fs';
import { parse } from 'yaml';

/** The instructions of the Dockerfile's last stage, each as its name and the rest. */
function imageInstructions() {
  const text = readFileSync('Dockerfile', 'utf8').replaceAll('\\\n', '');
  const all = [...text.matchAll(/^([A-Z]+) (.*)$/gm)].map(([, name, rest]) => ({ name, rest }));
  return all.slice(all.findLastIndex(({ name }) => name === 'FROM'));
}

export function readImage() {
  const instructions = imageInstructions();
  const each = (wanted: string) => instructions.filter(({ name }) => name === wanted).map(({ rest }) => rest);
  return {
    user: each('USER').at(-1),
    env: Object.fromEntries(each('ENV').map((pair) => pair.split('='))),
    entrypoint: JSON.parse(each('ENTRYPOINT')[0]),
    healthCheck: JSON.parse(each('HEALTHCHECK')[0].replace(/^.*? CMD /, '')),
    /** The paths taken from the build, which are the same in a checkout. */
    files: each('COPY').flatMap((rest) => [...rest.matchAll(/ \/app\/(\S+)/g)].map(([, path]) => path)),
  };
}

/** The services, as Compose would have them with this .env. */
export function readServices(dotEnv: Record<string, string>) {
  function required(_, name: string, message: string) {
    if (!dotEnv[name]) throw new Error(`${name}: ${message}`);
    return dotEnv[name];
  }
  const fill = (_, value) => (typeof value === 'string' ? value.replace(/\$\{(\w+):\?(.*?)\}/g, required) : value);
  const { services } = parse(readFileSync('docker-compose.yml', 'utf8'), { merge: true });
  const filled = JSON.parse(JSON.stringify(services), fill);
  for (const service of Object.values<any>(filled))
    if (service.env_file === '.env') service.environment = { ...dotEnv, ...service.environment };
  return filled;
}
