/** The flag of a setting: `limit` and `bodyBytes` give `limit-body-bytes`. */
export function flagName<Group extends string>(group: Group, name: string): `${Group}-${string}` {
  return `${group}-${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}
