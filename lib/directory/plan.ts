/** What is known of a source when a search is planned. */
export interface SourceFacts {
  readonly name: string;
  /** It is listed into the index. */
  readonly isIndexed: boolean;
  /** The index holds a whole listing of it. */
  readonly isListed: boolean;
  /** It has a search of its own. */
  readonly canSearch: boolean;
}

export interface Situation {
  readonly sources: readonly SourceFacts[];
  /** `unknown` while the index is being asked what it holds, and `empty` while nobody has written to it. */
  readonly index: 'unknown' | 'empty' | 'up' | 'down';
  /** This search has already waited for first listings. */
  readonly hasWaited: boolean;
}

/** Whom to ask now. The homeserver's own search is asked in any case. */
export interface Plan {
  readonly live: readonly string[];
  readonly asksIndex: boolean;
  /** The sources that can be reached in neither way. */
  readonly missing: readonly string[];
  /** What to wait for, before the search is planned again. */
  readonly waitsFor: 'index status' | 'first listings' | undefined;
}

export function planSearch({ sources, index, hasWaited }: Situation): Plan {
  const live: string[] = [];
  const missing: string[] = [];
  for (const { name, isIndexed, isListed, canSearch } of sources) {
    if (isIndexed && (index === 'unknown' || (index === 'up' && isListed))) continue;
    if (canSearch) live.push(name);
    else if (isIndexed) missing.push(name);
  }
  if (index === 'unknown') return { live, asksIndex: false, missing, waitsFor: 'index status' };
  // A small store is listed within moments of the start.
  if (missing.length > 0 && index !== 'down' && !hasWaited)
    return { live, asksIndex: false, missing, waitsFor: 'first listings' };
  return { live, asksIndex: index === 'up', missing, waitsFor: undefined };
}
