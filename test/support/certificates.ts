import { generateKeyPairSync, type KeyObject, randomBytes, sign } from "node:crypto";
import { isIPv4 } from "node:net";

// Node can read certificates but not make them, and the tests need only Node. This is the least DER that will do.

function der(tag: number, ...parts: Buffer[]) {
  const body = Buffer.concat(parts);
  const { length } = body;
  const size = length < 128 ? [length] : length < 256 ? [0x81, length] : [0x82, length >> 8, length & 255];
  return Buffer.concat([Buffer.from([tag, ...size]), body]);
}
const sequence = (...parts: Buffer[]) => der(0x30, ...parts);
const oid = (hex: string) => der(6, Buffer.from(hex, "hex"));
const ECDSA_WITH_SHA256 = sequence(oid("2a8648ce3d040302"));
const nameOf = (commonName: string) => sequence(der(0x31, sequence(oid("550403"), der(12, Buffer.from(commonName)))));
const inDays = (days: number) =>
  der(0x18, Buffer.from(new Date(Date.now() + days * 864e5).toISOString().replace(/[-:T]|\.\d+/g, "")));

function certify(subject: string, publicKey: KeyObject, extension: Buffer, issuer: string, issuerKey: KeyObject) {
  const content = sequence(
    der(0xa0, der(2, Buffer.from([2]))),
    der(2, Buffer.from([1]), randomBytes(8)),
    ECDSA_WITH_SHA256,
    nameOf(issuer),
    sequence(inDays(-1), inDays(30)),
    nameOf(subject),
    publicKey.export({ type: "spki", format: "der" }),
    der(0xa3, sequence(extension)),
  );
  const signed = sequence(content, ECDSA_WITH_SHA256, der(3, Buffer.from([0]), sign("sha256", content, issuerKey)));
  return `-----BEGIN CERTIFICATE-----\n${signed.toString("base64").replace(/.{64}(?=.)/g, "$&\n")}\n-----END CERTIFICATE-----\n`;
}

const keyPair = () => generateKeyPairSync("ec", { namedCurve: "P-256" });

/** A new certificate authority. Everything is PEM text. */
export function authority() {
  const name = `test authority ${randomBytes(4).toString("hex")}`;
  const own = keyPair();
  const isAuthority = sequence(oid("551d13"), der(4, sequence(der(1, Buffer.from([255])))));
  return {
    ca: certify(name, own.publicKey, isAuthority, name, own.privateKey),
    /** For servers and clients alike. The first name is also the common name. */
    issue(...names: string[]) {
      const { publicKey, privateKey } = keyPair();
      const alternatives = names.map((each) =>
        isIPv4(each) ? der(0x87, Buffer.from(each.split(".").map(Number))) : der(0x82, Buffer.from(each)),
      );
      const extension = sequence(oid("551d11"), der(4, sequence(...alternatives)));
      return {
        cert: certify(names[0]!, publicKey, extension, name, own.privateKey),
        key: privateKey.export({ type: "pkcs8", format: "pem" }) as string,
      };
    },
  };
}
