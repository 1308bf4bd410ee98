import { fold, latinLetters } from '../folding.js';
import { soundTable } from '../sounds/sound.js';
import { type Rewrite, rewriteTable } from '../tables.js';
import type { Alphabet } from './script.js';

const vowels = rewriteTable('ου ou, αυ av, ευ ev, γγ ng');
const modern: Rewrite = (word) => vowels(word.replace(/(?<=[αε])υ(?=[θκξπστφχψ]|$)/g, 'f'));
const spoken = rewriteTable('χ h, μπ b, ντ d, γκ g, αι e, ει i, οι i');

/** Each custom is written as its departures from any-ascii. */
const CUSTOMS: readonly Rewrite[] = [
  modern,
  (word) => word,
  (word) => spoken(modern(word)),
  rewriteTable('ου ou, αυ au, ευ eu, γγ ng, β b, η e'), // classical: Athena
];

const read = soundTable(`
  α a, ε e, η ie, ι iy, ο o, υ iu, ω o, ου u, αι ae i?, ει e? i, οι o? i, αυ a vfu, ευ e vfu,
  β vb, γ gy, δ dT, ζ z, θ T, κ k, λ l, μ m, ν n, ξ k s, π p, ρ r, σ s, ς s, τ t, φ f, χ Xh, ψ p s,
  μπ m? bp, ντ n? dt, γκ n? gk, γγ n? g, τσ cC, τζ Jc`);

export const greek: Alphabet = {
  letters: /\p{sc=Grek}/u,
  romanise: (word) => CUSTOMS.map((custom) => latinLetters(custom(fold(word)))),
  pronounce: (word) => ({ sounds: read(fold(word).replace(/([^γ])\1/g, '$1')), omitsVowels: false }),
};
