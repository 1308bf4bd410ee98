import { writeFileSync } from 'node:fs';
import { figure } from './measure.js';

/** Horizontal bars from zero, as SVG. Each is `[label, value, isOurs]`. */
export function drawBars(path, title, bars) {
  const [left, width, row] = [290, 380, 30];
  const most = Math.max(...bars.map(([, value]) => value));
  const shapes = bars.map(([label, value, isOurs], at) => {
    const [y, length] = [46 + row * at, Math.max(1, Math.round((width * value) / most))];
    return `<text x="${left - 10}" y="${y + 15}" text-anchor="end">${label}</text>
<rect x="${left}" y="${y}" width="${length}" height="20" fill="${isOurs ? '#0b6bcb' : '#8a939e'}"/>
<text x="${left + length + 6}" y="${y + 15}">${figure(value)}</text>`;
  });
  writeFileSync(
    path,
    `<svg xmlns="http://www.w3.org/2000/svg" width="730" height="${56 + row * bars.length}" font-family="sans-serif" font-size="13" fill="#1c2430" role="img">
<title>${title}</title>
<rect width="100%" height="100%" fill="#fff"/>
<text x="16" y="26" font-size="15" font-weight="bold">${title}</text>
${shapes.join('\n')}
</svg>
`,
  );
}
