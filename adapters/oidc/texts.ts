/** The words of the login page. The translations are model-written. */

const en = {
  logIn: 'Log in',
  name: 'User name or e-mail address',
  password: 'Password',
  wrong: 'The name or the password is wrong.',
  tooMany: 'There have been too many attempts. Wait half a minute, and try again.',
  unavailable: 'Logging in is not possible just now. Your password may well be right. Try again in a few minutes.',
  trouble: 'This login cannot go on',
  expired:
    'It has expired, or was begun in another browser. Go back to your app and start again. Cookies must be allowed for this site.',
  badRequest: 'The app that sent you here is not set up correctly. Tell your administrator.',
};

export type Texts = typeof en;

export const TEXTS = {
  en,
  de: {
    logIn: 'Anmelden',
    name: 'Benutzername oder E-Mail-Adresse',
    password: 'Passwort',
    wrong: 'Der Name oder das Passwort ist falsch.',
    tooMany: 'Es gab zu viele Versuche. Warten Sie eine halbe Minute und versuchen Sie es erneut.',
    unavailable:
      'Die Anmeldung ist gerade nicht möglich. Ihr Passwort kann trotzdem richtig sein. Versuchen Sie es in einigen Minuten erneut.',
    trouble: 'Diese Anmeldung kann nicht fortgesetzt werden',
    expired:
      'Sie ist abgelaufen oder wurde in einem anderen Browser begonnen. Kehren Sie zu Ihrer App zurück und beginnen Sie von vorn. Cookies müssen für diese Seite erlaubt sein.',
    badRequest:
      'Die App, die Sie hierher geleitet hat, ist nicht richtig eingerichtet. Wenden Sie sich an Ihre Administration.',
  },
  fr: {
    logIn: 'Se connecter',
    name: 'Nom d’utilisateur ou adresse e-mail',
    password: 'Mot de passe',
    wrong: 'Le nom ou le mot de passe est incorrect.',
    tooMany: 'Il y a eu trop de tentatives. Attendez trente secondes, puis réessayez.',
    unavailable:
      'La connexion est impossible pour le moment. Votre mot de passe est peut-être correct. Réessayez dans quelques minutes.',
    trouble: 'Cette connexion ne peut pas aboutir',
    expired:
      'Elle a expiré ou a été commencée dans un autre navigateur. Revenez à votre application et recommencez. Les cookies doivent être autorisés pour ce site.',
    badRequest: 'L’application qui vous a redirigé ici est mal configurée. Prévenez votre administrateur.',
  },
  es: {
    logIn: 'Iniciar sesión',
    name: 'Nombre de usuario o correo electrónico',
    password: 'Contraseña',
    wrong: 'El nombre o la contraseña no son correctos.',
    tooMany: 'Ha habido demasiados intentos. Espere medio minuto y vuelva a intentarlo.',
    unavailable:
      'Ahora mismo no es posible iniciar sesión. Puede que su contraseña sea correcta. Vuelva a intentarlo en unos minutos.',
    trouble: 'No se puede continuar con este inicio de sesión',
    expired:
      'Ha caducado o se inició en otro navegador. Vuelva a su aplicación y empiece de nuevo. Debe permitir las cookies de este sitio.',
    badRequest: 'La aplicación que le ha traído aquí no está bien configurada. Avise a su administrador.',
  },
  ru: {
    logIn: 'Войти',
    name: 'Имя пользователя или адрес эл. почты',
    password: 'Пароль',
    wrong: 'Неверное имя или пароль.',
    tooMany: 'Слишком много попыток. Подождите полминуты и попробуйте снова.',
    unavailable: 'Сейчас войти невозможно. Возможно, ваш пароль верен. Повторите попытку через несколько минут.',
    trouble: 'Не удаётся продолжить вход',
    expired:
      'Время ожидания истекло, или вход был начат в другом браузере. Вернитесь в приложение и начните заново. Для этого сайта должны быть разрешены файлы cookie.',
    badRequest: 'Приложение, которое направило вас сюда, настроено неправильно. Сообщите администратору.',
  },
} satisfies Record<string, Texts>;

export type Language = keyof typeof TEXTS;

/** The best for an `Accept-Language` header, or else English. */
export function languageFor(accepted = ''): Language {
  const wishes = accepted
    .slice(0, 1000)
    .split(',')
    .map((wish) => ({
      code: /^\s*([a-z]+)/i.exec(wish)?.[1]?.toLowerCase() ?? '',
      weight: Number(/;\s*q=([\d.]+)/i.exec(wish)?.[1] ?? 1),
    }))
    .filter(({ code, weight }) => Object.hasOwn(TEXTS, code) && weight > 0);
  return (wishes.sort((a, b) => b.weight - a.weight)[0]?.code as Language | undefined) ?? 'en';
}
