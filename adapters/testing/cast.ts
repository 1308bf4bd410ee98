import type { MemoryIdentity } from '../memory/settings.js';

const PEOPLE: readonly (readonly [username: string, displayName: string, department: string, phone?: string])[] = [
  ['kim.park', 'Kim Park', 'Radiology', '+44 20 7946 0018'],
  ['leon.marchand', 'Léon Marchand', 'Surgery', '+33 1 99 00 12 34'],
  ['leon.fischer', 'Leon Fischer', 'Pharmacy'],
  ['leonard.okafor', 'Leonard Okafor', 'Radiology'],
  ['napoleon.reyes', 'Napoleon Reyes', 'Research'],
  ['kimberly.stone', 'Kimberly Stone', 'Surgery'],
  ['juergen.mueller', 'Jürgen Müller', 'Research', '+49 30 23125 042'],
  ['anna.strauss', 'Anna Strauß', 'Pharmacy'],
  ['skjaer', 'Søren Kjær', 'Surgery'],
  ['lwojcik', 'Łukasz Wójcik', 'Research'],
  ['iyilmaz', 'Işık Yılmaz', 'Radiology'],
  ['siobhan', "Siobhán O'Connor", 'Pharmacy', '+1 202 555 0147'],
  ['amdubois', 'Anne-Marie Dubois', 'Surgery'],
  ['pvdberg', 'Pieter van der Berg', 'Research'],
  ['jnunez', 'José Núñez', 'Radiology'],
  ['chall', 'Christopher Hall', 'Pharmacy'],
  ['u1017', 'Nguyễn Thị Hương', 'Surgery'],
  ['u1018', 'Дмитрий Соколов', 'Research'],
  ['u1019', 'Юлия Ковалёва', 'Radiology'],
  ['u1020', 'Олег Гончаренко', 'Pharmacy'],
  ['u1021', 'Ελένη Παππά', 'Surgery'],
  ['u1022', 'Γιώργος Παπαδόπουλος', 'Research'],
  ['u1023', 'محمد أحمد', 'Radiology'],
  ['u1024', 'علیرضا کریمی', 'Pharmacy'],
  ['u1025', 'נועה כהן', 'Surgery'],
  ['u1026', 'प्रिया शर्मा', 'Research'],
  ['u1027', 'கார்த்திக் ராமன்', 'Radiology'],
  ['u1028', 'สมชาย ใจดี', 'Pharmacy'],
  ['u1029', '山田太郎', 'Surgery'],
  ['u1030', '佐藤 さくら', 'Research'],
  ['u1031', '王小明', 'Radiology'],
  ['u1032', '김민준', 'Pharmacy'],
  ['u1033', 'გიორგი ბერიძე', 'Surgery'],
  ['u1034', 'Անի Գրիգորյան', 'Research'],
];

export const madeUp = (username: string, displayName: string, department: string, phone?: string): MemoryIdentity => ({
  username,
  password: `${username}-password`,
  displayName,
  threepids: [
    { medium: 'email', address: `${username}@corp.example` },
    ...(phone === undefined ? [] : [{ medium: 'msisdn', address: phone }]),
  ],
  roles: [department.toLowerCase()],
  keywords: [department],
});

/**
 * Made-up staff of a made-up hospital, in a dozen scripts. `kim.park` has the password `kim.park-password`, the address
 * `kim.park@corp.example`, the keyword `Radiology` and the role `radiology`; the others likewise.
 */
export const cast: readonly MemoryIdentity[] = PEOPLE.map((person) => madeUp(...person));
