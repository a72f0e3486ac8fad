// Whole designs, unpacked on demand from what reports/chooser.py stored.
class DesignFile {
  constructor(file, base) {
    Object.assign(this, file, { base });
  }

  static async unpacked(text) {
    const bytes = Uint8Array.from(atob(text), (each) => each.charCodeAt(0));
    return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
  }

  holds(design) {
    return this.points[design] !== null;
  }

  async point(design) {
    const bits = new Uint32Array(await DesignFile.unpacked(this.points[design]));
    if (design !== this.base) {
      this.baseBits ??= new Uint32Array(await DesignFile.unpacked(this.points[this.base]));
      bits.forEach((each, k) => (bits[k] = each ^ this.baseBits[k]));
    }
    return new Float64Array(bits.buffer);
  }

  // The index of a variable, or -1.
  async indexOf(name) {
    if (this.names) return new TextDecoder().decode(await DesignFile.unpacked(this.names)).split("\0").indexOf(name);
    return /^x(0|[1-9]\d*)$/.test(name) && +name.slice(1) < (await this.point(this.base)).length ? +name.slice(1) : -1;
  }

  async value(design, index) {
    if (!this.holds(design)) return null;
    const value = (await this.point(design))[index];
    return this.choices.find(([start, stop]) => start <= index && index < stop)?.[2][value] ?? value;
  }

  async save(designs) {
    const lines = [await DesignFile.unpacked(this.header), "\n"];
    for (const design of designs) {
      const cells = Array.from(await this.point(design));
      for (const [start, stop, , spelled] of this.choices) {
        for (let j = start; j < stop; j++) cells[j] = spelled[cells[j]];
      }
      lines.push(`${cells.join(",")},${this.tails[design]}\n`);
    }
    const href = URL.createObjectURL(new Blob(lines, { type: "text/csv" }));
    Object.assign(document.createElement("a"), { href, download: "chosen-designs.csv" }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  }
}

