// The CRC-32 of bytes, as zip archives and PNG pictures have it.
epidash.checksum = (() => {
  const table = Int32Array.from({ length: 256 }, (_, byte) => {
    for (let bit = 0; bit < 8; bit++) byte = (byte >>> 1) ^ (byte & 1 ? 0xedb88320 : 0);
    return byte;
  });
  return (bytes) => {
    let crc = -1;
    for (let at = 0; at < bytes.length; at++) crc = table[(crc ^ bytes[at]) & 255] ^ (crc >>> 8);
    return ~crc;
  };
})();

// Packs files into a zip archive without compressing them, and returns the archive's pieces.
epidash.zip = async (files, nameOf) => {
  const short = (number) => [number & 255, (number >>> 8) & 255];
  const long = (number) => [...short(number), ...short(number >>> 16)];
  const zeros = (count) => Array(count).fill(0);

  const [pieces, directory] = [[], []];
  let offset = 0;
  for (const file of files) {
    const name = new TextEncoder().encode(nameOf(file));
    const crc = epidash.checksum(new Uint8Array(await file.arrayBuffer()));
    // Version 2.0, a name in UTF-8, no compression, 1 January 1980.
    const format = [20, 0x800, 0, 0, 33].flatMap(short);
    const entry = [...format, ...[crc, file.size, file.size].flatMap(long), ...short(name.length), ...zeros(2)];
    const header = Uint8Array.from([...long(0x04034b50), ...entry, ...name]);
    directory.push(...long(0x02014b50), ...short(20), ...entry, ...zeros(10), ...long(offset), ...name);
    pieces.push(header, file);
    offset += header.length + file.size;
  }
  const count = short(files.length);
  const end = [...long(0x06054b50), ...zeros(4), ...count, ...count, ...long(directory.length), ...long(offset), ...zeros(2)];
  return [...pieces, Uint8Array.from([...directory, ...end])];
};
