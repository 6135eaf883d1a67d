// A depth-buffered picture drawn without WebGL, which remote desktops at clusters often lack.
// Points are [x, y, depth] in pixels; a greater depth is nearer.
"use strict";

class Raster {
  constructor(width, height) {
    this.image = new ImageData(width, height);
    this.pixels = new Uint32Array(this.image.data.buffer).fill(0xffffffff);
    this.depths = new Float32Array(width * height).fill(-Infinity);
  }

  static colour([red, green, blue], light = 1) {
    return (0xff000000 | ((blue * light) << 16) | ((green * light) << 8) | (red * light)) >>> 0;
  }

  plot(x, y, depth, colour) {
    const { width, height } = this.image;
    const index = y * width + x;
    if (x >= 0 && x < width && y >= 0 && y < height && depth >= this.depths[index]) {
      this.depths[index] = depth;
      this.pixels[index] = colour;
    }
  }

  triangle(corners, colour) {
    const [a, b, c] = corners.sort((p, q) => p[1] - q[1]);
    const at = (p, q, y, axis) => p[axis] + ((y - p[1]) / (q[1] - p[1])) * (q[axis] - p[axis]);
    for (let y = Math.max(0, Math.ceil(a[1])); y < Math.min(this.image.height, c[1]); y++) {
      const [p, q] = y < b[1] ? [a, b] : [b, c];
      const [x0, z0, x1, z1] = [at(a, c, y, 0), at(a, c, y, 2), at(p, q, y, 0), at(p, q, y, 2)];
      const last = Math.min(this.image.width, Math.max(x0, x1));
      for (let x = Math.max(0, Math.ceil(Math.min(x0, x1))); x < last; x++) this.plot(x, y, z0 + ((x - x0) / (x1 - x0)) * (z1 - z0), colour);
    }
  }

  // The lift brings a line in front of the face that it lies on.
  line(a, b, colour, radius, lift) {
    const axis = Math.abs(b[0] - a[0]) > Math.abs(b[1] - a[1]) ? 0 : 1;
    const last = Math.min(axis === 0 ? this.image.width : this.image.height, Math.round(Math.max(a[axis], b[axis])));
    for (let along = Math.max(0, Math.round(Math.min(a[axis], b[axis]))); along <= last; along++) {
      const t = Math.max(0, Math.min(1, (along - a[axis]) / (b[axis] - a[axis] || 1)));
      this.dot([a[0] + t * (b[0] - a[0]), a[1] + t * (b[1] - a[1]), a[2] + t * (b[2] - a[2])], colour, radius, lift);
    }
  }

  dot([x, y, depth], colour, radius, lift) {
    for (let i = -radius; i <= radius; i++) {
      for (let j = -radius; j <= radius; j++) {
        if (i * i + j * j <= radius * radius + 1) this.plot(Math.round(x) + i, Math.round(y) + j, depth + lift, colour);
      }
    }
  }
}
