/* A gettext that translates nothing. GLib cannot be built without one, and Debian has none for MinGW.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#ifndef MCX_PACKAGING_WINDOWS_LIBINTL_H
#define MCX_PACKAGING_WINDOWS_LIBINTL_H

/* Windows has no such category. */
#define LC_MESSAGES LC_ALL

#define gettext(text) ((char *)(text))
#define dgettext(domain, text) gettext(text)
#define dcgettext(domain, text, category) gettext(text)
#define dngettext(domain, one, many, count) gettext((count) == 1 ? (one) : (many))
#define textdomain(domain) gettext("messages")
#define bindtextdomain(domain, folder) gettext(folder)
#define bind_textdomain_codeset(domain, codeset) gettext(codeset)

#endif
