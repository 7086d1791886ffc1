#!/usr/bin/perl
# HTTP::OAI, the library that validates Koha's and Evergreen's requests and writes their answers, on loopback.
#
#   http-oai.pl PORT RECORDS.json
#
# The file holds [{_id, datestamp, deleted, xml}], and is read at each request. The paging is ours: by
# key, and without completeListSize. The library is called as Evergreen calls it, so lists lack responseDate.
use strict;
use warnings;
use Encode;
use HTTP::Daemon;
use HTTP::OAI;
use HTTP::OAI::Repository qw(:validate);
use JSON::PP;
use XML::LibXML;

my ($port, $file) = @ARGV;
my $base_url  = "http://127.0.0.1:$port/oai";
my $page_size = 50;

sub records {
    open my $in, '<', $file or die "$file: $!";
    local $/;
    return @{ decode_json(<$in>) };
}

sub refusal {
    my $response = HTTP::OAI::Response->new(requestURL => $base_url);
    $response->errors(@_);
    return $response;
}

sub error { refusal(HTTP::OAI::Error->new(code => $_[0])) }

sub oai_record {
    my ($item) = @_;
    my $record = HTTP::OAI::Record->new;
    my @status = $item->{deleted} ? (status => 'deleted') : ();
    $record->header(HTTP::OAI::Header->new(identifier => "KOHA:$item->{_id}", datestamp => $item->{datestamp}, @status));
    return $record if $item->{deleted};
    my $dom = XML::LibXML->new->parse_string(encode_utf8("<metadata>$item->{xml}</metadata>"));
    $record->metadata(HTTP::OAI::Metadata->new(dom => $dom));
    return $record;
}

sub identify {
    return HTTP::OAI::Identify->new(
        baseURL           => $base_url,
        repositoryName    => 'Test',
        adminEmail        => 'a@library.example',
        granularity       => 'YYYY-MM-DDThh:mm:ssZ',
        earliestDatestamp => '0001-01-01T00:00:00Z',
        deletedRecord     => 'persistent',
    );
}

sub list_formats {
    my $response = HTTP::OAI::ListMetadataFormats->new;
    $response->metadataFormat(HTTP::OAI::MetadataFormat->new(
        metadataPrefix    => 'marc21',
        metadataNamespace => 'http://www.loc.gov/MARC21/slim',
        schema            => 'http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd',
    ));
    return $response;
}

sub get_record {
    my (%request) = @_;
    my ($item) = grep { "KOHA:$_->{_id}" eq $request{identifier} } records();
    return error('idDoesNotExist') unless $item;
    my $response = HTTP::OAI::GetRecord->new;
    $response->record(oai_record($item));
    return $response;
}

sub list_records {
    my (%request) = @_;
    my ($key, $from, $until) = (0, $request{from} // '', $request{until} // '9');
    ($key, $from, $until) = split '/', $request{resumptionToken} if $request{resumptionToken};
    my @found = grep { $_->{_id} >= $key && $_->{datestamp} ge $from && $_->{datestamp} le $until } records();
    return error('noRecordsMatch') unless @found;
    my $response = HTTP::OAI::ListRecords->new;
    $response->record(oai_record($_)) for splice @found, 0, $page_size;
    $response->resumptionToken(HTTP::OAI::ResumptionToken->new(resumptionToken => "$found[0]{_id}/$from/$until")) if @found;
    return $response;
}

my %verbs = (
    Identify            => \&identify,
    ListMetadataFormats => \&list_formats,
    ListSets            => sub { error('noSetHierarchy') },
    GetRecord           => \&get_record,
    ListRecords         => \&list_records,
);

sub answer {
    my (%request) = @_;
    my @errors = validate_request(%request);
    return refusal(@errors) if @errors;
    my $verb = $verbs{ $request{verb} } or return error('badVerb');
    return $verb->(%request);
}

my $daemon = HTTP::Daemon->new(LocalAddr => '127.0.0.1', LocalPort => $port, ReuseAddr => 1) or die $!;
while (my $connection = $daemon->accept) {
    my $request = $connection->get_request or next;
    my $body    = encode_utf8(decode_utf8(answer($request->uri->query_form)->toDOM->toString));
    my @headers = ('Content-Type' => 'text/xml; charset=UTF-8', Connection => 'close');
    $connection->force_last_request;
    $connection->send_response(HTTP::Response->new(200, 'OK', \@headers, $body));
    $connection->close;
}
