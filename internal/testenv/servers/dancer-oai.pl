#!/usr/bin/perl
# Catmandu's OAI-PMH provider on loopback, at /oai.
#
#   dancer-oai.pl PORT RECORDS.json
#
# The file holds [{_id, datestamp, deleted, xml}], and is read at each request. Only the search is ours,
# in place of Elasticsearch. Catmandu would load a file named catmandu*.pl as its configuration.
use strict;
use warnings;

package Catmandu::Store::Plain::Bag {
    use Moo;
    use Catmandu::Hits;
    use JSON::PP;
    use Path::Tiny;

    sub id_key { '_id' }

    sub records { @{ decode_json(path($ARGV[1])->slurp_raw) } }

    sub search {
        my ($self, %request) = @_;
        my ($id)    = $request{cql_query} =~ /exact "(.*?)"/;
        my ($from)  = $request{cql_query} =~ />= "(.*?)"/;
        my ($until) = $request{cql_query} =~ /<= "(.*?)"/;
        my @found = grep { $_->{datestamp} ge($from // '') && $_->{datestamp} le($until // '9') } records();
        @found = grep { $_->{_id} eq $id } @found if defined $id;
        @found = sort { $a->{datestamp} cmp $b->{datestamp} } @found if $request{sru_sortkeys};
        my ($start, $limit) = ($request{start} // 0, $request{limit});
        my @page = grep { defined } map { $found[$_] } $start .. $start + $limit - 1;
        return Catmandu::Hits->new(start => $start, limit => $limit, total => scalar @found, hits => \@page);
    }
}

package Catmandu::Store::Plain {
    use Moo;
    BEGIN { $INC{'Catmandu/Store/Plain.pm'} = 1 }

    sub bag { Catmandu::Store::Plain::Bag->new }
}

use Catmandu;
use Dancer ':syntax';
use Dancer::Plugin::Catmandu::OAI;

my ($port, $file) = @ARGV;
my $template = Path::Tiny::path($file)->absolute->sibling('marc.tt');
$template->spew('[% xml %]');

Catmandu->config->{store}{plain} = { package => 'Plain' };
set server => '127.0.0.1', port => $port, charset => 'UTF-8';
set startup_info => 0, logger => 'console', log => 'error';

oai_provider '/oai',
    store                => 'plain',
    bag                  => 'data',
    limit                => 50,
    datestamp_field      => 'datestamp',
    deleted              => sub { $_[0]{deleted} },
    deletedRecord        => 'persistent',
    repositoryName       => 'Test',
    adminEmail           => 'a@library.example',
    repositoryIdentifier => 'library.example',
    delimiter            => ':',
    sampleIdentifier     => 'oai:library.example:1',
    metadata_formats     => [{
        metadataPrefix    => 'marc21',
        metadataNamespace => 'http://www.loc.gov/MARC21/slim',
        schema            => 'http://www.loc.gov/standards/marcxml/schema/MARC21slim.xsd',
        template          => "$template",
    }];
dance;
