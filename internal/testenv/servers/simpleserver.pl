#!/usr/bin/perl
# Net::Z3950::SimpleServer, the base of Koha's z3950_responder and FOLIO's z2folio, on loopback. One port
# speaks Z39.50 and SRU, and every query finds all records.
#
#   simpleserver.pl PORT RECORDS.json [folio|surrogate]
#
# The file holds [{xml, missing}], and is read at each search. A missing record fails its whole page, or
# with "surrogate" only its own position. "folio" takes only the element sets of z2folio.
use strict;
use warnings;
use Encode;
use JSON::PP;
use MARC::File::XML (BinaryEncoding => 'utf8');
use MARC::Record;
use Net::Z3950::SimpleServer;

my ($port, $file, $mode) = (@ARGV, '');
my $xml_syntax = '1.2.840.10003.5.109.10';
my @records;

sub search {
    my ($request) = @_;
    open my $in, '<', $file or die "$file: $!";
    local $/;
    @records = @{ decode_json(<$in>) };
    $request->{HITS} = @records;
}

sub refuse {
    my ($request, $condition, $detail) = @_;
    @$request{qw(ERR_CODE ERR_STR RECORD)} = ($condition, $detail, '');
}

sub fetch {
    my ($request) = @_;
    my $record = $records[ $request->{OFFSET} - 1 ];
    return refuse($request, 13, $request->{OFFSET}) unless $record;
    if ($record->{missing}) {
        $request->{SUR_FLAG} = $mode eq 'surrogate' ? 1 : 0;
        return refuse($request, 1, 'missing record');
    }
    my $wants_xml = $request->{REQ_FORM} eq $xml_syntax;
    my $folio_set = $wants_xml ? qr/^usmarc$/i : qr/^[fb]?$/i;
    if ($mode eq 'folio' && ($request->{COMP} // '') !~ $folio_set) {
        return refuse($request, 25, 'XML records available in element-sets: raw, usmarc, opac');
    }
    my $xml = $record->{xml};
    $request->{RECORD} = encode_utf8($wants_xml ? $xml : MARC::Record->new_from_xml($xml, 'UTF-8')->as_usmarc);
}

Net::Z3950::SimpleServer->new(SEARCH => \&search, FETCH => \&fetch)
    ->launch_server('simpleserver', '-v', 'none', "tcp:127.0.0.1:$port");
