/* Puts the pieces of MCData together: signalling with its content, the hops of a message with each other, and
 * notifications and HTTP transfers with what they are about.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "tools/check/report/data.h"

#include "keys/base/text.h"
#include "tools/check/report/format.h"

enum {
    MAX_RECIPIENTS = 1024, /* of one message */
    MAX_PAYLOADS = 255,    /* of one message, which a notification covers together */
};

typedef struct {
    mcx_report *report;
    const mcx_scope *scope;
    GHashTable *items;     /* to 1 + an index in report->data: from a Message ID, a hash, or both */
    GHashTable *waiting;   /* from a call and a sender to the signalling whose content is to come */
    GHashTable *exchanges; /* from the frame that holds the file */
    GHashTable *files;     /* from a path to the piece that holds the file */
    GHashTable *offers;    /* from a path to 1 + the index of its latest offer */
    GHashTable *labels;    /* from a frame to 1 + the index of an item that it carries */
} assembly;

static mcx_data_item *item_at(const assembly *self, const void *place)
{
    return place ? &g_array_index(self->report->data, mcx_data_item, GPOINTER_TO_UINT(place) - 1) : NULL;
}

static void *place_of(const assembly *self, const mcx_data_item *item)
{
    return GUINT_TO_POINTER(item - (const mcx_data_item *)(void *)self->report->data->data + 1);
}

static mcx_receipt receipt_of(unsigned status)
{
    return status == 0 ? MCX_RECEIPT_NONE : status < 300 ? MCX_RECEIPT_ACCEPTED : MCX_RECEIPT_REFUSED;
}

/* A recipient's own word outweighs what the hop to it showed, and may take back an earlier one short of
 * delivery. */
static void add_recipient(mcx_data_item *item, mcx_recipient news, bool is_own_word)
{
    MCX_EACH (mcx_recipient, known, item->recipients) {
        if (strcmp(known->user, news.user) != 0)
            continue;
        bool is_of_hop = !known->detail || known->receipt == MCX_RECEIPT_REFUSED;

        if (news.receipt == MCX_RECEIPT_DELIVERED ||
            (known->receipt != MCX_RECEIPT_DELIVERED && (is_own_word || is_of_hop)))
            *known = news;
        return;
    }
    if (item->recipients->len < MAX_RECIPIENTS)
        g_array_append_val(item->recipients, news);
}

static void inherit(mcx_hop_piece *piece, const mcx_hop_piece *facts)
{
    piece->conversation = piece->conversation ? piece->conversation : facts->conversation;
    piece->message_id = piece->message_id ? piece->message_id : facts->message_id;
    piece->file_name = piece->file_name ? piece->file_name : facts->file_name;
    piece->tally.sender = piece->tally.sender ? piece->tally.sender : facts->tally.sender;
    piece->target = piece->target ? piece->target : facts->target;
}

/* Signalling may come in the INVITE, or in an MSRP message of its own. */
static const char *session_of(const assembly *self, const mcx_hop_piece *piece)
{
    mcx_endpoint host = mcx_host_of(&piece->tally.src);

    return mcx_say(self->report, "%u %s", piece->tally.call,
                   piece->is_onward ? mcx_end_name(self->report, piece->receiver, &piece->tally.dst)
                                    : mcx_end_name(self->report, piece->tally.sender, &host));
}

static const char *path_of(const assembly *self, mcx_bytes url)
{
    mcx_bytes path = mcx_path_of_url(url);

    return mcx_say(self->report, "%.*s", (int)path.len, (const char *)path.data);
}

/* Without its signalling, a message is known on a later hop by its content alone. */
static mcx_data_item *earlier_hop(const assembly *self, const mcx_hop_piece *piece, const char *exact)
{
    mcx_data_item *same = piece->message_id ? item_at(self, g_hash_table_lookup(self->items, exact)) : NULL;
    mcx_data_item *alike =
        piece->is_onward ? item_at(self, g_hash_table_lookup(self->items, piece->sha256)) : NULL;

    return same || !alike || (alike->is.message_id && piece->message_id) ? same : alike;
}

static mcx_data_item *add_item(assembly *self, const mcx_hop_piece *piece, uint32_t number)
{
    mcx_data_item item = { *piece, number, !piece->is_closed && piece->kind != MCX_PIECE_OFFER,
                           .recipients = g_array_new(FALSE, FALSE, sizeof(mcx_recipient)) };

    item.is.status = 0;
    g_array_append_val(self->report->data, item);
    return item_at(self, GUINT_TO_POINTER(self->report->data->len));
}

static void add_hop(assembly *self, const mcx_hop_piece *piece, uint32_t number)
{
    const mcx_report *report = self->report;
    const char *exact = mcx_say(report, "%s %s", piece->message_id ? piece->message_id : "", piece->sha256);
    mcx_data_item *item = earlier_hop(self, piece, exact);
    const char *status = piece->status >= 300
                             ? mcx_say(report, "%s %u", mcx_transport_name(piece->transport), piece->status)
                             : NULL;

    item = item ? item : add_item(self, piece, number);
    inherit(&item->is, piece);
    item->in_scope |= mcx_in_scope(self->scope, &piece->tally);
    if (!piece->is_onward)
        item->is.status = piece->status;
    if (piece->receiver)
        add_recipient(
            item,
            (mcx_recipient){ piece->receiver, receipt_of(piece->status), status, piece->tally.first.frame },
            false);
    g_hash_table_insert(self->items, (void *)exact, place_of(self, item));
    g_hash_table_insert(self->items, (void *)piece->sha256, place_of(self, item));
    g_hash_table_insert(self->labels, GUINT_TO_POINTER(piece->tally.first.frame), place_of(self, item));
    if (piece->message_id && !g_hash_table_contains(self->items, piece->message_id))
        g_hash_table_insert(self->items, (void *)piece->message_id, place_of(self, item));
    if (piece->kind == MCX_PIECE_OFFER)
        g_hash_table_insert(self->offers, (void *)path_of(self, piece->text), place_of(self, item));
}

static void add_notice(const assembly *self, const mcx_hop_piece *notice)
{
    const char *user = notice->tally.sender ? notice->tally.sender
                       : notice->is_onward  ? "server"
                                            : mcx_end_name(self->report, NULL, &notice->tally.src);
    unsigned first =
        notice->message_id ? GPOINTER_TO_UINT(g_hash_table_lookup(self->items, notice->message_id)) : 0;

    for (unsigned place = first; first > 0 && place <= MIN(self->report->data->len, first + MAX_PAYLOADS);
         place++) {
        mcx_data_item *item = item_at(self, GUINT_TO_POINTER(place));

        if (g_strcmp0(item->is.message_id, notice->message_id) == 0)
            add_recipient(item,
                          (mcx_recipient){ user, notice->receipt, notice->notice, notice->tally.first.frame },
                          true);
    }
}

static void add_http_file(assembly *self, mcx_hop_piece *piece, uint32_t number)
{
    const mcx_file_exchange *exchange =
        g_hash_table_lookup(self->exchanges, GUINT_TO_POINTER(piece->tally.first.frame));

    piece->status = exchange ? exchange->status : 0;
    if (exchange && exchange->path && exchange->status < 300) {
        if (!g_hash_table_contains(self->files, exchange->path))
            g_hash_table_insert(self->files, (void *)exchange->path, piece);
    } else if (!piece->is_in_doubt) {
        add_hop(self, piece, number);
    }
}

/* The pieces from first up to end have one carrier. */
static void add_carrier(assembly *self, guint first, guint end)
{
    mcx_hop_piece *pieces = (mcx_hop_piece *)(void *)self->report->pieces->data;
    const char *session = session_of(self, &pieces[first]);
    mcx_hop_piece *facts = NULL,
                  *earlier = pieces[first].transport == MCX_OVER_MSRP || pieces[first].tally.call
                                 ? g_hash_table_lookup(self->waiting, session)
                                 : NULL;

    for (guint i = first; i < end; i++) {
        if (pieces[i].kind != MCX_PIECE_FACTS || pieces[i].notice)
            continue;
        if (facts || earlier)
            inherit(&pieces[i], facts ? facts : earlier);
        facts = &pieces[i];
        g_hash_table_insert(self->waiting, (void *)session, facts);
    }
    for (guint i = first; i < end; i++) {
        mcx_hop_piece *piece = &pieces[i];

        if (piece->notice)
            add_notice(self, piece);
        if (piece->kind == MCX_PIECE_FACTS)
            continue;
        if (facts || earlier)
            inherit(piece, facts ? facts : earlier);
        g_hash_table_remove(self->waiting, session);
        if (piece->transport == MCX_OVER_HTTP && piece->kind == MCX_PIECE_FILE)
            add_http_file(self, piece, i);
        else
            add_hop(self, piece, i);
    }
}

static const char *user_at(const mcx_report *report, const mcx_endpoint *client)
{
    MCX_EACH (const mcx_party, identity, report->identities) {
        if (identity->user && mcx_same_host(&identity->address, client))
            return identity->user;
    }
    return mcx_end_name(report, NULL, client);
}

/* An offer gets the file that its URL names. A file that nobody offers stands alone. */
static void add_transfer(assembly *self, const mcx_file_exchange *exchange)
{
    const mcx_report *report = self->report;
    mcx_data_item *offer = item_at(self, g_hash_table_lookup(self->offers, exchange->path));
    mcx_hop_piece *file = g_hash_table_lookup(self->files, exchange->path);
    uint32_t number = file ? (uint32_t)(file - (mcx_hop_piece *)(void *)report->pieces->data) : 0;

    if (!offer && file && !file->is_in_doubt && exchange->is_upload)
        add_hop(self, file, number);
    if (!offer)
        return;
    if (file) {
        offer->content = number;
        offer->has_content = !file->is_closed;
        offer->is.is_closed = file->is_closed;
        offer->is.size = file->size;
        offer->is.sha256 = file->sha256;
    }
    if (!exchange->is_upload && (exchange->status < 300 || exchange->status >= 403))
        add_recipient(
            offer,
            (mcx_recipient){ user_at(report, &exchange->client),
                             exchange->status < 300 ? MCX_RECEIPT_DELIVERED : MCX_RECEIPT_UNDELIVERED,
                             mcx_say(report, "HTTP %u", exchange->status), exchange->answer_in },
            true);
}

/* Delivered means to each recipient that the capture shows. */
static mcx_receipt sum_up(const mcx_data_item *item)
{
    unsigned counts[MCX_RECEIPTS] = { 0 };

    MCX_EACH (const mcx_recipient, recipient, item->recipients)
        counts[recipient->receipt]++;
    if (item->is.status >= 300)
        return MCX_RECEIPT_REFUSED;
    if (counts[MCX_RECEIPT_UNDELIVERED] + counts[MCX_RECEIPT_REFUSED] > 0)
        return MCX_RECEIPT_UNDELIVERED;
    if (counts[MCX_RECEIPT_DELIVERED] > 0 && counts[MCX_RECEIPT_DELIVERED] == item->recipients->len)
        return MCX_RECEIPT_DELIVERED;
    return counts[MCX_RECEIPT_ACCEPTED] + counts[MCX_RECEIPT_DELIVERED] > 0 ? MCX_RECEIPT_ACCEPTED
                                                                            : receipt_of(item->is.status);
}

static void label_arrows(const assembly *self, GArray *messages)
{
    MCX_EACH (mcx_message, message, messages) {
        const mcx_data_item *item =
            item_at(self, g_hash_table_lookup(self->labels, GUINT_TO_POINTER(message->at.frame)));

        if (item)
            message->summary =
                mcx_and_also(self->report, message->summary,
                             mcx_say(self->report, "%s: %s", mcx_data_title(self->report, item),
                                     mcx_receipt_name(item->receipt)));
    }
}

static void finish(const assembly *self)
{
    mcx_report *report = self->report;
    guint kept = 0;

    MCX_EACH (mcx_data_item, item, report->data)
        item->receipt = sum_up(item);
    MCX_EACH (const mcx_report_call, call, report->calls)
        label_arrows(self, call->messages);
    MCX_EACH (const mcx_report_procedure, procedure, report->procedures)
        label_arrows(self, procedure->messages);
    MCX_EACH (const mcx_data_item, item, report->data) {
        report->receipts[item->receipt] += item->in_scope;
        if (item->in_scope)
            g_array_index(report->data, mcx_data_item, kept++) = *item;
        else
            g_array_unref(item->recipients);
    }
    g_array_set_size(report->data, kept);
}

static GHashTable *by_text(void)
{
    return g_hash_table_new(g_str_hash, g_str_equal);
}

void mcx_weigh_data(mcx_report *report, const mcx_scope *scope)
{
    assembly self = { report,
                      scope,
                      by_text(),
                      by_text(),
                      g_hash_table_new(NULL, NULL),
                      by_text(),
                      by_text(),
                      g_hash_table_new(NULL, NULL) };
    GHashTable *const tables[] = { self.items, self.waiting, self.exchanges,
                                   self.files, self.offers,  self.labels };
    const mcx_hop_piece *pieces = (const mcx_hop_piece *)(void *)report->pieces->data;

    MCX_EACH (mcx_file_exchange, exchange, report->exchanges)
        g_hash_table_insert(
            self.exchanges,
            GUINT_TO_POINTER(exchange->is_upload ? exchange->request_in : exchange->answer_in), exchange);
    for (guint first = 0, end; first < report->pieces->len; first = end) {
        for (end = first + 1; end < report->pieces->len && pieces[end].carrier == pieces[first].carrier;)
            end++;
        add_carrier(&self, first, end);
    }
    MCX_EACH (const mcx_file_exchange, exchange, report->exchanges) {
        if (exchange->path)
            add_transfer(&self, exchange);
    }
    finish(&self);
    for (size_t i = 0; i < G_N_ELEMENTS(tables); i++)
        g_hash_table_unref(tables[i]);
}
