// Reads the messages that serving/wire.py writes: each holds only what differs from the one before.

const ARRAYS = {
  u1: Uint8Array,
  i1: Int8Array,
  u2: Uint16Array,
  i2: Int16Array,
  u4: Uint32Array,
  i4: Int32Array,
  f4: Float32Array,
  f8: Float64Array,
  unit: Uint16Array,
};

/** A copy of `value`, with a typed array wherever frames.py left a {buffer, kind} in its place. */
export function unpack(value, buffers) {
  if (value === null || typeof value !== "object") return value;
  if (Array.isArray(value)) return value.map((each) => unpack(each, buffers));
  if ("buffer" in value && value.kind in ARRAYS) {
    const view = buffers[value.buffer];
    // Copied, since a view into the message need not be aligned for its type.
    const array = new ARRAYS[value.kind](view.buffer.slice(view.byteOffset, view.byteOffset + view.byteLength));
    return value.kind === "unit" ? new Float32Array(array).map((step) => step / 65535) : array;
  }
  return Object.fromEntries(Object.entries(value).map(([key, each]) => [key, unpack(each, buffers)]));
}

function patched(old, patch) {
  if (Array.isArray(patch)) return patch[0];
  if (Array.isArray(old)) {
    const length = patch.length ?? old.length;
    return Array.from({ length }, (_, i) => (i in patch ? patched(old[i], patch[i]) : old[i]));
  }
  const entries = new Map(Object.entries(old));
  for (const [key, change] of Object.entries(patch)) {
    if (Array.isArray(change) && !change.length) entries.delete(key);
    else entries.set(key, patched(entries.get(key), change));
  }
  return Object.fromEntries(entries);
}

function patchBytes(bytes, patch) {
  let next = Math.ceil(bytes.length / 8);
  for (let i = 0; i < bytes.length; i++) if (patch[i >> 3] & (1 << (i & 7))) bytes[i] = patch[next++];
  return bytes;
}

/** One for each connection, since a new connection starts from nothing. */
export class Reader {
  streams = new Map();

  /** The name of the message's stream, and its whole content. */
  read(message) {
    let at = 4 + new DataView(message).getUint32(0, true);
    const [name, patch, sizes] = JSON.parse(new TextDecoder().decode(new Uint8Array(message, 4, at - 4)));
    const last = this.streams.get(name);
    const buffers = sizes.map((size, i) => {
      if (size === null) return last.buffers[i];
      const part = new Uint8Array(message, at, Math.abs(size));
      at += part.length;
      return size < 0 ? patchBytes(last.buffers[i], part) : part;
    });
    const content = patched(last?.content, patch);
    this.streams.set(name, { content, buffers });
    return [name, unpack(content, buffers)];
  }
}

export function write(request, buffers = []) {
  if (!buffers.length) return JSON.stringify(request);
  const header = new TextEncoder().encode(JSON.stringify({ ...request, first_size: buffers[0].byteLength }));
  return new Blob([Uint32Array.of(header.length), header, ...buffers]);
}
