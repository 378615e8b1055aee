/* Prints docs/messages.md from the tables that the parsers use.
 * SPDX-License-Identifier: GPL-2.0-or-later */
#include "keys/messages/control_protocols.h"
#include "keys/messages/mcdata.h"
#include "keys/messages/monp.h"

#include <stdio.h>

static const char *doubt(unsigned marks)
{
    return marks & MCX_UNCONFIRMED ? " (unconfirmed)" : "";
}

static void print_types(const mcx_control_protocol *protocol)
{
    printf("| Subtype | Message | Needs fields |\n|---|---|---|\n");
    for (const mcx_control_type *type = protocol->types; type->title; type++) {
        printf("| %u", type->subtype);
        if (type->marks & MCX_MAY_ASK_ACK)
            printf(", %u", type->subtype | MCX_ACK_BIT);
        printf(" | %s%s | %s |\n", type->title, doubt(type->marks), type->needs ? type->needs : "");
    }
}

static void print_fields(const mcx_control_protocol *protocol)
{
    printf("\n| Field ID | Field |\n|---|---|\n");
    for (unsigned id = 0; id <= UINT8_MAX; id++) {
        const mcx_control_field *first = mcx_control_field_of(protocol, (uint8_t)id, NULL);

        if (!first)
            continue;

        const mcx_control_field *second = mcx_control_field_of(protocol, (uint8_t)id, first);

        printf("| %u | %s%s", id, first->title, doubt(first->marks));
        if (second && strcmp(second->title, first->title) != 0)
            printf(", or by its length %s%s", second->title, doubt(second->marks));
        printf(" |\n");
    }
}

static void print_control(const mcx_control_protocol *protocol)
{
    const mcx_control_protocol *first = mcx_control_protocols;

    printf("\n## %s\n\n%s (%s).\n\n", protocol->name, protocol->title, protocol->clause);
    print_types(protocol);
    while (first->fields[0] != protocol->fields[0])
        first++;
    if (!protocol->fields[0])
        printf("\nWireshark's RTCP dissector shows the body.\n");
    else if (first != protocol)
        printf("\nThe fields are those of %s.\n", first->name);
    else
        print_fields(protocol);
}

static void print_grammar(const char *title, const mcx_grammar *grammar, mcx_field type)
{
    printf("\n## %s\n\n| Type | Message | Mandatory elements |\n|---|---|---|\n", title);
    for (const mcx_message_layout *layout = grammar->layouts; layout->type != 0; layout++) {
        printf("| %u | %s |", layout->type, mcx_name_of(mcx_fields[type].names, layout->type));
        for (const mcx_field *field = layout->mandatory; *field != MCX_NO_FIELD; field++)
            printf("%s %s", field == layout->mandatory ? "" : ";", mcx_fields[*field].label);
        printf(" |\n");
    }
    printf("\n| IEI | Optional element |\n|---|---|\n");
    for (const mcx_element *element = grammar->optional; element->field != MCX_NO_FIELD; element++)
        printf("| %02X%s | %s |\n", element->iei, element->format == MCX_ELEMENT_HALF ? ", high nibble" : "",
               mcx_fields[element->field].label);
}

int main(void)
{
    printf("# Messages and their filter fields\n\n"
           "Generated from the parsers' tables by `tools/docs/messages.c`. A second subtype is the same "
           "message\n"
           "with its ack bit set. [coverage.md](coverage.md) says what \"unconfirmed\" means.\n");
    for (const mcx_control_protocol *protocol = mcx_control_protocols; protocol->name; protocol++)
        print_control(protocol);
    print_grammar("MONP", &mcx_monp_grammar, MCX_F_MONP_TYPE);
    printf("\nType %d carries an MCData message, and type %d an MCVideo message.\n", MCX_MONP_MCDATA_CARRIER,
           MCX_MONP_MCVIDEO_CARRIER);
    print_grammar("MCData", &mcx_mcdata_grammar, MCX_F_DATA_TYPE);
    printf("\n## Filter fields\n\n`tshark -G values` lists the names of their values.\n\n"
           "| Field | Holds |\n|---|---|\n");
    for (mcx_field field = MCX_F_FAULT + 1; field < MCX_FIELD_COUNT; field++)
        printf("| `%s` | %s |\n", mcx_fields[field].filter, mcx_fields[field].label);
    return 0;
}
